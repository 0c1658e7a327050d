import type { Session } from '../../login/records/session.ts';
import { empty, sql, type Database, type Queries } from '../../platform/database.ts';
import { Problem } from '../../platform/problem.ts';

/**
 * Does the work in a transaction, alone on the session's account, and only if the session lives.
 * `columns` are read for it once the lock is held.
 */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- It names what the SQL gives.
export function withSessionsAccount<Result, Row extends object = object>(
  database: Database,
  { id, accountId }: Session,
  work: (transaction: Queries, row: Row) => Promise<Result>,
  columns = empty,
): Promise<Result> {
  return database.transaction(async (transaction) => {
    const isOpen = await transaction.run(sql`
      SELECT FROM accounts WHERE id = ${accountId} AND suspended_at IS NULL FOR NO KEY UPDATE`);
    if (!isOpen) throw new Problem('login-gone', 'the account has just been suspended or deleted');
    // Asked after the lock is held, so that a reset which held it first is seen.
    const row = await transaction.first<Row>(sql`SELECT ${columns} FROM sessions WHERE id = ${id}`);
    if (!row) throw new Problem('login-gone', 'the session has just ended');
    return work(transaction, row);
  });
}
