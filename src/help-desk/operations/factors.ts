import * as changes from '../../accounts/changes.ts';
import { confirmPasskey as endPasskeysWait } from '../../accounts/enrolment/confirm-passkey.ts';
import { overviewOf } from '../../accounts/search/overview.ts';
import type { Call } from '../parts.ts';
import { withUser, type Done, type UserName } from '../with-user.ts';

export function activationCode(
  call: Call,
  user: UserName,
): Promise<Done<{ code: string; expiresAt: number }>> {
  return withUser(call, 'activation-code', user, changes.giveActivationCode, 'expect');
}

export function unlock(call: Call, user: UserName): Promise<Done<{ changed: boolean }>> {
  return withUser(call, 'unlock', user, async (operation, accountId) => ({
    changed: await changes.unlock(operation, accountId),
  }));
}

export function removeFactor(
  call: Call,
  user: UserName,
  factorId: string,
): Promise<Done<{ kind: string; name: string }>> {
  return withUser(call, 'remove-factor', user, (operation, accountId) =>
    changes.removeFactor(operation, accountId, factorId),
  );
}

export function confirmPasskey(
  call: Call,
  user: UserName,
  factorId: string,
): Promise<Done<{ name: string; changed: boolean }>> {
  return withUser(call, 'confirm-passkey', user, (operation, accountId) =>
    endPasskeysWait(operation, accountId, factorId),
  );
}

/** Says what the account still has: its phone, and how many identities if it has several. */
export function reset(
  call: Call,
  user: UserName,
): Promise<Done<changes.Removed & { phone: string | null; identities?: number }>> {
  return withUser(call, 'reset', user, async (operation, accountId) => {
    await operation.tellServices({ accountId });
    const removed = await changes.reset(operation, accountId);
    const { phone, identities } = await overviewOf(operation.transaction, accountId, operation.at);
    return { ...removed, phone, ...(identities.length > 1 && { identities: identities.length }) };
  });
}
