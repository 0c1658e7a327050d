import { sql } from '../../platform/database.ts';
import { lockAccounts, record, type Operation } from '../operation.ts';
import { identitiesOf, type Identity } from './list.ts';

export type Unlinked = { identity: Identity; sessions: number } | { refused: 'unknown' | 'last' };

/** Ends the sessions and tokens that came through it. Its next login is a new person's. */
export async function unlinkIdentity(
  operation: Operation,
  accountId: string,
  identityId: string,
): Promise<Unlinked> {
  const { transaction } = operation;
  await lockAccounts(transaction, accountId);
  const identities = await identitiesOf(transaction, accountId);
  const identity = identities.find(({ id }) => id === identityId);
  if (!identity) return { refused: 'unknown' };
  // One that has lost its identifiers is no way in.
  const wayIn = identities.some((other) => other !== identity && other.identifiers.length > 0);
  if (!wayIn) return { refused: 'last' };

  const sessions = await transaction.run(
    sql`DELETE FROM sessions WHERE identity_id = ${identityId}`,
  );
  await transaction.run(sql`DELETE FROM identities WHERE id = ${identityId}`);
  const { home, identifiers } = identity;
  await record(operation, accountId, 'identity-removed', { home, identifiers, sessions });
  return { identity, sessions };
}
