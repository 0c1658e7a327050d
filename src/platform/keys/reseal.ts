import { raw } from 'sql-template-tag';
import { sql, type Queries } from '../database.ts';
import type { Sealer } from './sealer.ts';

const BATCH = 1000;

/** Where sealed values last. The root key comes last: once it has moved, all the rest has. */
export const SEALED_PLACES = [
  {
    table: raw('factors'),
    column: raw('sealed_secret'),
    context: raw(`kind || ' ' || account_id`),
  },
  { table: raw('imported_tokens'), column: raw('sealed_secret'), context: raw(`'stock ' || id`) },
  { table: raw('keys'), column: raw('sealed'), context: raw(`'key ' || id`) },
  { table: raw('root_key'), column: raw('sealed'), context: raw(`'root key'`) },
];

/**
 * Moves every value from the previous secret to the current one, and counts them. It can be cut
 * short and run again, and several replicas can run it at once.
 */
export async function reseal(queries: Queries, sealer: Sealer): Promise<number> {
  if (!sealer.previousMark) return 0;
  let moved = 0;
  for (const { table, column, context } of SEALED_PLACES) {
    for (let after = ''; ;) {
      const rows = await queries.all<{ id: string; sealed: string; context: string }>(sql`
        SELECT id, ${column} AS sealed, ${context} AS context FROM ${table}
        WHERE id > ${after} AND starts_with(${column}, ${sealer.previousMark})
        ORDER BY id LIMIT ${BATCH}`);
      const last = rows.at(-1);
      if (!last) break;
      const fresh = rows.map((row) =>
        sealer.seal(sealer.open(row.sealed, row.context), row.context),
      );
      moved += await queries.run(sql`
        UPDATE ${table} SET ${column} = batch.fresh
        FROM (SELECT id, fresh FROM ${table}
              JOIN unnest(${rows.map(({ id }) => id)}::text[], ${fresh}::text[]) AS given (id, fresh) USING (id)
              ORDER BY id FOR NO KEY UPDATE OF ${table}) AS batch
        WHERE ${table}.id = batch.id`);
      after = last.id;
    }
  }
  return moved;
}

/** How many values the current secret alone would not open. */
export async function countSealedOtherwise(queries: Queries, sealer: Sealer): Promise<number> {
  let total = 0;
  for (const { table, column } of SEALED_PLACES) {
    const row = await queries.first<{ count: number }>(sql`
      SELECT count(*) FROM ${table} WHERE NOT starts_with(${column}, ${sealer.mark})`);
    total += row?.count ?? 0;
  }
  return total;
}
