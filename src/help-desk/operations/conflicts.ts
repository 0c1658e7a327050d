import { accountsWithin } from '../../accounts/search/reach.ts';
import { Refused } from '../../accounts/refused.ts';
import * as conflicts from '../../accounts/identities/conflicts.ts';
import type { Conflict } from '../../accounts/identities/conflicts.ts';
import { sql, type Queries } from '../../platform/database.ts';
import type { Call } from '../parts.ts';
import { perform } from '../perform.ts';
import { claim } from '../with-user.ts';

/** The oldest first. */
export async function listConflicts(call: Call): Promise<Conflict[]> {
  const { result } = await perform(call, 'list-conflicts', async ({ transaction }) =>
    conflictsInReach(call, transaction, await conflicts.openConflicts(transaction)),
  );
  return result;
}

export async function dismissConflict(call: Call, id: number): Promise<void> {
  await perform(call, 'dismiss-conflict', async (operation) => {
    const parties = await operation.transaction.all<{ accountId: string }>(sql`
      SELECT account_id AS "accountId" FROM conflicts
      JOIN identities ON identities.id IN (identity_id, other_id) WHERE conflicts.id = ${id}`);
    const accountIds = parties.map(({ accountId }) => accountId);
    const dismissed =
      (await claim(call, operation, 'dismiss-conflict', accountIds)) &&
      (await conflicts.dismissConflict(operation, id));
    if (dismissed) return;
    throw new Refused('unknown-conflict', `No conflict with the number ${id} is open.`, 'conflict');
  });
}

/** A conflict tells of two people, so the actor must reach both. */
export async function conflictsInReach(
  { actor }: Call,
  queries: Queries,
  all: Conflict[],
): Promise<Conflict[]> {
  const partiesOf = (one: Conflict): string[] => [one.accountId, one.otherAccountId];
  const reached = new Set(await accountsWithin(queries, actor.reach, all.flatMap(partiesOf)));
  return all.filter((conflict) => partiesOf(conflict).every((id) => reached.has(id)));
}
