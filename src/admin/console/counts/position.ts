import { sql, type Queries } from '../../../platform/database.ts';
import { COUNTS_KEPT } from './tally.ts';

type Count = 'audit' | 'people';

/** Zero before the first count. */
export async function positionOf(queries: Queries, name: Count): Promise<number> {
  const row = await queries.first<{ position: number }>(sql`
    SELECT position FROM count_positions WHERE name = ${name}`);
  return row?.position ?? 0;
}

/** False if another replica has moved on from there, and so has counted the same. */
export async function movePosition(
  queries: Queries,
  name: Count,
  { from, to }: { from: number; to: number },
  now: number,
): Promise<boolean> {
  const moved = await queries.run(sql`
    INSERT INTO count_positions AS stored (name, position, expires_at)
    VALUES (${name}, ${to}, ${new Date(now + COUNTS_KEPT)})
    ON CONFLICT (name) DO UPDATE SET position = excluded.position, expires_at = excluded.expires_at
    WHERE stored.position = ${from}`);
  return moved > 0;
}
