import { raw } from 'sql-template-tag';
import { DAY, MINUTE } from '../clock.ts';
import { sql, type Queries } from '../database.ts';
import type { Platform } from '../platform.ts';
import { ownTables } from './own-tables.ts';
import { messageOf } from '../problem.ts';
import { repeat } from '../process/repeat.ts';

/** Rows a statement: few enough that no login waits long for one of them. */
const BATCH = 5000;

export function startSweeping(
  { database, clock, log }: Pick<Platform, 'database' | 'clock' | 'log'>,
  retentionDays: number,
): { stop(): void } {
  return repeat(
    MINUTE,
    () => sweep(database, clock(), retentionDays),
    (error) => log.warn({ cause: messageOf(error) }, 'expired rows were not swept'),
  );
}

/** Deletes what has expired in each of Stile's tables with an `expires_at`, and old audit rows. */
export async function sweep(queries: Queries, now: number, retentionDays: number): Promise<void> {
  for (const { reference, expiry } of await ownTables(queries)) {
    if (expiry !== 'never') await deleteBefore(queries, reference, 'expires_at', now);
  }
  await deleteBefore(queries, 'audit', 'at', now - retentionDays * DAY);
}

async function deleteBefore(
  queries: Queries,
  table: string,
  column: string,
  time: number,
): Promise<void> {
  // Skipping locked rows lets every replica sweep, and none wait for another.
  const batch = sql`
    DELETE FROM ${raw(table)} WHERE ctid = ANY (ARRAY(
      SELECT ctid FROM ${raw(table)} WHERE ${raw(column)} < ${new Date(time)}
      LIMIT ${BATCH} FOR UPDATE SKIP LOCKED))`;
  while ((await queries.run(batch)) === BATCH);
}
