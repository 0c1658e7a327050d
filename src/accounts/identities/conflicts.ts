import { empty, sql, type Queries, type Sql } from '../../platform/database.ts';
import { record, type Operation } from '../operation.ts';
import { dissolveIfEmpty } from './dissolve.ts';

interface Dispute {
  /**
   * `two-accounts`: one login's identifiers pointed to both. `idle`: the other had the eppn, and was
   * away too long. `upgrade`: both had the identifier, one of them through `identifyBy`.
   */
  reason: 'two-accounts' | 'idle' | 'upgrade';
  /** The identifier that pointed to the other. */
  kind: string;
  value: string;
}

/** Two accounts that may be one person's. */
export interface Conflict extends Dispute {
  id: number;
  /** A `homeKey`. */
  home: string;
  /** The one that logins are given. */
  accountId: string;
  otherAccountId: string;
  createdAt: number;
}

/** Lists two identities once, if they are in two accounts, and audits that under both. */
export async function listConflict(
  operation: Operation,
  { given, other, ...dispute }: Dispute & { given: string; other: string },
): Promise<void> {
  const listed = await operation.transaction.first<{ id: number; accounts: string[] }>(sql`
    INSERT INTO conflicts (identity_id, other_id, reason, kind, value, created_at)
    SELECT ${given}, ${other}, ${dispute.reason}, ${dispute.kind}, ${dispute.value},
           ${new Date(operation.at)}
    WHERE (SELECT count(DISTINCT account_id) FROM identities WHERE id IN (${given}, ${other})) = 2
    ON CONFLICT DO NOTHING
    RETURNING id, array(SELECT account_id FROM identities
                        WHERE identities.id IN (identity_id, other_id)) AS accounts`);
  if (!listed) return;
  for (const accountId of listed.accounts) {
    await record(operation, accountId, 'conflict', { conflict: listed.id, ...dispute });
  }
}

/** All of them, or those that concern one account. The oldest first. */
export function openConflicts(queries: Queries, accountId?: string): Promise<Conflict[]> {
  return queries.all<Conflict>(sql`
    SELECT conflicts.id, reason, given.home, kind, value, given.account_id AS "accountId",
           other.account_id AS "otherAccountId", conflicts.created_at AS "createdAt"
    FROM conflicts
    JOIN identities AS given ON given.id = identity_id
    JOIN identities AS other ON other.id = other_id
    ${accountId === undefined ? empty : sql`WHERE given.account_id = ${accountId} OR other.account_id = ${accountId}`}
    ORDER BY conflicts.id`);
}

/** They are two people. False if there is no such conflict. */
export async function dismissConflict(operation: Operation, id: number): Promise<boolean> {
  const [closed] = await close(operation.transaction, sql`conflicts.id = ${id}`);
  for (const accountId of closed?.accounts ?? []) {
    await record(operation, accountId, 'conflict-dismissed', { conflict: id });
  }
  return closed !== undefined;
}

/** They were one person, and are now in one account. */
export async function closeConflictsWithin(transaction: Queries, accountId: string): Promise<void> {
  const within = sql`given.account_id = ${accountId} AND other.account_id = ${accountId}`;
  for (const { given, other } of await close(transaction, within)) {
    await dissolveIfEmpty(transaction, other, given);
  }
}

/** Either way, the identifier goes to the identity that logins were given. */
function close(
  transaction: Queries,
  which: Sql,
): Promise<{ given: string; other: string; accounts: string[] }[]> {
  return transaction.all(sql`
    WITH closed AS (
      DELETE FROM conflicts USING identities AS given, identities AS other
      WHERE given.id = identity_id AND other.id = other_id AND ${which}
      RETURNING given.id AS given, other.id AS other, kind, value,
                ARRAY[given.account_id, other.account_id] AS accounts
    ), moved AS (
      UPDATE identifiers AS held SET identity_id = given FROM closed
      WHERE (held.identity_id, held.kind, held.value) = (other, closed.kind, closed.value)
    )
    SELECT given, other, accounts FROM closed`);
}
