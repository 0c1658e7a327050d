import { sql, type Queries } from '../database.ts';

/**
 * Throws while commits wait for a synchronous standby that is away. It looks for one that waits
 * already: a trial commit would hold its connection until the standby is back, at every probe.
 */
export async function refuseStalledCommits(queries: Queries): Promise<void> {
  const stalled = await queries.run(sql`
    SELECT FROM pg_stat_activity
    WHERE wait_event = 'SyncRep' AND query_start < now() - interval '5 seconds'
      AND datname = current_database() LIMIT 1`);
  if (stalled > 0) throw new Error('commits wait for a synchronous standby');
}
