import { cleanCell, readPhone } from '../../accounts/values/cells.ts';
import * as changes from '../../accounts/changes.ts';
import { overviewOf, type Overview } from '../../accounts/search/overview.ts';
import { Refused } from '../../accounts/refused.ts';
import type { CountryCode } from '../../accounts/values/phone-number.ts';
import { passkeyWaitsOf } from '../../login/policy/passkey-waits.ts';
import type { Call } from '../parts.ts';
import { permit } from '../perform.ts';
import { withUser, type Done, type UserName } from '../with-user.ts';
import { conflictsInReach } from './conflicts.ts';

export function show(call: Call, user: UserName): Promise<Done<Overview>> {
  return withUser(call, 'show', user, async ({ transaction, at }, accountId) => {
    const overview = await overviewOf(transaction, accountId, at);
    const waits = await passkeyWaitsOf({ ...call, database: transaction }, accountId);
    return {
      ...overview,
      factors: overview.factors.map((factor) => ({ ...factor, waitsUntil: waits.get(factor.id) })),
      conflicts: await conflictsInReach(call, transaction, overview.conflicts),
    };
  });
}

/** Null removes the number. A number written without its prefix needs `country`. */
export async function setPhone(
  call: Call,
  user: UserName,
  written: string | null,
  country?: CountryCode,
): Promise<Done<{ phone: string | null; changed: boolean }>> {
  permit(call, 'set-phone');
  const phone = written === null ? null : phoneIn(written, country);
  return withUser(
    call,
    'set-phone',
    user,
    async (operation, accountId) => {
      const changed = await changes.setPhones(operation, [{ accountId, phone }], 'set-phone');
      return { phone, changed: changed > 0 };
    },
    phone === null ? 'refuse' : 'expect',
  );
}

function phoneIn(written: string, country: CountryCode | undefined): string {
  const phone = readPhone(cleanCell(written), country);
  if ('value' in phone) return phone.value;
  throw new Refused('bad-input', `The phone ${JSON.stringify(written)} ${phone.fault}.`, 'phone');
}

export function suspend(call: Call, user: UserName): Promise<Done<{ changed: boolean }>> {
  return withUser(call, 'suspend', user, async (operation, accountId) => ({
    changed: await changes.setSuspended(operation, accountId, true),
  }));
}

export function resume(call: Call, user: UserName): Promise<Done<{ changed: boolean }>> {
  return withUser(call, 'resume', user, async (operation, accountId) => ({
    changed: await changes.setSuspended(operation, accountId, false),
  }));
}

export function logOut(call: Call, user: UserName): Promise<Done<{ sessions: number }>> {
  return withUser(call, 'log-out', user, async (operation, accountId) => {
    await operation.tellServices({ accountId });
    return { sessions: await changes.logOutEverywhere(operation, accountId) };
  });
}

export function deleteUser(call: Call, user: UserName): Promise<Done<changes.Removed>> {
  return withUser(call, 'delete', user, async (operation, accountId) => {
    await operation.tellServices({ accountId });
    return changes.deleteAccount(operation, accountId);
  });
}
