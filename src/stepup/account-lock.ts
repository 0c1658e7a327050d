import type { Session } from '../login/records/session.ts';
import { sql, type Database, type Queries } from '../platform/database.ts';
import { Problem } from '../platform/problem.ts';

/** Does the work in a transaction, alone on the session's account, and only if the session lives. */
export function withSessionsAccount<Result>(
  database: Database,
  { id, accountId }: Session,
  work: (transaction: Queries) => Promise<Result>,
): Promise<Result> {
  return database.transaction(async (transaction) => {
    await transaction.run(sql`SELECT FROM accounts WHERE id = ${accountId} FOR NO KEY UPDATE`);
    // Asked after the lock is held, so that a reset which held it first is seen.
    const lives = await transaction.run(sql`SELECT FROM sessions WHERE id = ${id}`);
    if (lives === 0) throw new Problem('login-gone', 'the session has just ended');
    return work(transaction);
  });
}
