import { accountsWithin, type Reach } from '../accounts/search/reach.ts';
import { Refused } from '../accounts/refused.ts';
import { keysOf } from '../accounts/identities/arrival.ts';
import type { Operation } from '../accounts/operation.ts';
import type { Session } from '../login/records/session.ts';
import { sql, type Queries } from '../platform/database.ts';
import { sameToken } from '../platform/tokens.ts';
import type { Actor } from './actor.ts';
import { findHome } from './homes.ts';
import type { AdminSettings, Call, DeskParts, Grant } from './parts.ts';
import { accountKnownAs, identifierOf } from './user-names.ts';

type StaffEntry = AdminSettings['staff'][number];

export async function tokenActor(parts: DeskParts, shown: string): Promise<Actor | undefined> {
  const entry = parts.admin.tokens.find(({ token }) => sameToken(token, shown));
  if (!entry) return undefined;
  return { kind: 'token', name: entry.name, role: entry.role, reach: await reachOf(parts, entry) };
}

/**
 * By the first entry of `admin.staff` that fits. The caller has checked the session's own factor,
 * and has the `entitlements` from the directory, never from home.
 */
export async function staffActor(
  parts: DeskParts,
  { accountId, suspended }: Pick<Session, 'accountId' | 'suspended'>,
  entitlements: string[],
): Promise<Actor | undefined> {
  if (suspended) return undefined;
  const entry = await entryFor(parts, parts.database, accountId, entitlements);
  const entitled = entry?.entitlement !== undefined;
  await parts.database.run(sql`
    UPDATE accounts SET entitled_staff = ${entitled}
    WHERE id = ${accountId} AND entitled_staff <> ${entitled}`);
  if (!entry) return undefined;
  const name = identifierOf(parts, accountId);
  return { kind: 'staff', name, accountId, role: entry.role, reach: await reachOf(parts, entry) };
}

/** Why the actor may not change this account, if there is a reason beyond their role. */
export async function protectionOf(
  call: Call,
  operation: Operation,
  accountId: string,
): Promise<Refused | undefined> {
  if (accountId === call.actor.accountId) {
    return new Refused('self', 'Nobody may use the help desk on their own account.');
  }
  if (call.actor.role !== 'admin' && (await isStaff(call, operation.transaction, accountId))) {
    return new Refused('staff', 'This user is a member of staff, whom only an admin may change.');
  }
  return undefined;
}

export async function isInReach(
  { actor }: Call,
  queries: Queries,
  accountId: string,
): Promise<boolean> {
  return (await accountsWithin(queries, actor.reach, [accountId])).length > 0;
}

export async function isStaff(
  parts: Pick<DeskParts, 'admin' | 'scope' | 'entitlementsOf'>,
  queries: Queries,
  id: string,
): Promise<boolean> {
  if (await entryFor(parts, queries, id, [])) return true;
  if (parts.admin.staff.every(({ entitlement }) => entitlement === undefined)) return false;
  // Without a login the directory may not find someone, so its last word at the console counts too.
  if (await queries.run(sql`SELECT FROM accounts WHERE id = ${id} AND entitled_staff`)) {
    return true;
  }
  const entitlements = (await parts.entitlementsOf?.(queries, id)) ?? [];
  return parts.admin.staff.some((entry) => isEntitled(entry, entitlements));
}

async function entryFor(
  { admin, scope }: Pick<DeskParts, 'admin' | 'scope'>,
  queries: Queries,
  accountId: string,
  entitlements: string[],
): Promise<StaffEntry | undefined> {
  for (const entry of admin.staff) {
    const fits =
      entry.user === undefined
        ? isEntitled(entry, entitlements)
        : (await accountKnownAs(queries, entry.user, scope)) === accountId;
    if (fits) return entry;
  }
  return undefined;
}

function isEntitled({ entitlement }: StaffEntry, entitlements: string[]): boolean {
  return entitlement !== undefined && entitlements.includes(entitlement);
}

/** A home that is not known just now gives nobody. */
async function reachOf(parts: DeskParts, { homes }: Grant): Promise<Reach> {
  if (!homes) return undefined;
  const found = await Promise.all(homes.map((name) => findHome(parts, name)));
  return found.flatMap((home) => (home ? keysOf(home) : []));
}
