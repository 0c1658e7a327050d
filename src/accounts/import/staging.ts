import { raw } from 'sql-template-tag';
import { sql, type Queries, type Sql } from '../../platform/database.ts';
import type { Operation } from '../operation.ts';
import type { Faults, Place } from './faults.ts';

const BATCH = 5_000;

/** In the form of `newId`. */
export const NEW_ID = sql`md5(gen_random_uuid()::text)`;

/**
 * An import copies its input to temporary tables, checks it there, and only then writes. So its
 * memory does not grow with the input, and no stored row is locked before the last stage.
 */
export interface Import extends Operation {
  faults: Faults;
  progress: Progress;
  /** Names a stage that cannot be counted in rows. */
  announce(activity: string): void;
}

/** The total is not known while the input is read. */
export type Progress = (verb: 'Read' | 'Wrote', done: number, total?: number) => void;

export async function* readInBatches<Item>(
  items: AsyncIterable<Item>,
  progress: Progress,
): AsyncGenerator<Item[]> {
  let batch: Item[] = [];
  let done = 0;
  for await (const item of items) {
    if (batch.push(item) < BATCH) continue;
    yield batch;
    batch = [];
    progress('Read', (done += BATCH));
  }
  if (batch.length > 0) yield batch;
  progress('Read', done + batch.length, done + batch.length);
}

/** The rows' keys are the table's columns. Other keys are ignored. */
export async function stage(transaction: Queries, table: Sql, rows: object[]): Promise<void> {
  await transaction.run(sql`
    INSERT INTO ${table}
    SELECT * FROM json_populate_recordset(NULL::${table}, ${JSON.stringify(rows)})`);
}

let cursors = 0;

/** Postgres keeps the result, and hands it over in batches. */
export async function* batchesOf<Row extends object>(
  transaction: Queries,
  query: Sql,
): AsyncGenerator<Row[]> {
  const cursor = raw(`batches_${++cursors}`);
  // Or the plan would be made for the first tenth of the rows.
  await transaction.run(sql`SET LOCAL cursor_tuple_fraction = 1`);
  await transaction.run(sql`DECLARE ${cursor} NO SCROLL CURSOR FOR ${query}`);
  for (;;) {
    const rows = await transaction.all<Row>(sql`FETCH ${raw(String(BATCH))} FROM ${cursor}`);
    if (rows.length === 0) break;
    yield rows;
  }
  await transaction.run(sql`CLOSE ${cursor}`);
}

/** Each row that the query finds is a fault. It must have a `position` and a `place`. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- It names what the SQL gives.
export async function forbid<Row extends object>(
  { transaction, faults }: Import,
  query: Sql,
  cause: (row: Row) => string,
): Promise<void> {
  const ordered = sql`SELECT * FROM (${query}) AS found ORDER BY position`;
  for await (const rows of batchesOf<Row & Place>(transaction, ordered)) {
    for (const row of rows) faults.add(row, cause(row));
  }
}

/** The rows whose `value` is not that of the first with their `key`, which is given as `earlier`. */
export function disagreeing(table: Sql, key: Sql, value: Sql): Sql {
  return sql`
    SELECT * FROM (
      SELECT *, ${value} <> first_value(${value}) OVER same_key AS disagrees,
             first_value(given) OVER same_key AS first
      FROM ${table} AS given WHERE (${key}, ${value}) IS NOT NULL
      WINDOW same_key AS (PARTITION BY ${key} ORDER BY position)
    ) AS compared, to_json(first) AS earlier
    WHERE disagrees`;
}

export async function countOf(transaction: Queries, query: Sql): Promise<number> {
  const row = await transaction.first<{ count: number }>(sql`SELECT count(*) FROM (${query}) AS t`);
  return row?.count ?? 0;
}

/** Two imports at once would each find that the other's people are new. */
export async function awaitOtherImports(transaction: Queries): Promise<void> {
  await transaction.run(sql`SELECT pg_advisory_xact_lock(hashtext('import'))`);
}

/** A temporary table with the result of a query, which the planner then knows the size of. */
export async function keepAs(transaction: Queries, table: Sql, query: Sql): Promise<void> {
  await transaction.run(sql`CREATE TEMPORARY TABLE ${table} ON COMMIT DROP AS ${query}`);
  await transaction.run(sql`ANALYZE ${table}`);
}

/** One audit row for each `account_id` and `detail` that the query gives. */
export async function auditEach(
  { transaction, actor, at }: Operation,
  event: string,
  query: Sql,
): Promise<void> {
  await transaction.run(sql`
    INSERT INTO audit (at, event, actor, account_id, detail)
    SELECT ${new Date(at)}, ${event}, ${actor}, account_id, detail FROM (${query}) AS events`);
}
