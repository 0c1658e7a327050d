import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { raw } from 'sql-template-tag';
import { z } from 'zod';
import { sql, type Database, type Queries } from '../database.ts';
import { readRootKey } from '../keys/root-key.ts';
import type { Sealer } from '../keys/sealer.ts';
import type { Log } from '../log.ts';
import { appliedMigrations, applyMigrations, knownMigrations } from '../postgres/migrate.ts';
import { lastingTables, type RowCounts } from './tables.ts';

const NOT_EMPTY = 'The database is not empty. Restore into a new one; nothing was changed.';
const LATER_SCHEMA =
  'The database has the tables of a later version than the backup. Restore into a new one, ' +
  'before `stile migrate` or the first start; nothing was changed.';
const NOT_A_BACKUP =
  'The file is damaged, or was not made by `stile backup`. Nothing was restored.';
const NO_ROWS = "The backup holds none of Stile's rows. Nothing was restored.";

const heading = z.object({
  migrations: z.array(z.string()).min(1),
  ownTablesOnly: z.boolean().default(false),
});
const batch = z.object({ table: z.string(), rows: z.array(z.string()) });

interface Target {
  database: Database;
  databaseUrl: string;
  sealer: Sealer;
  log: Log;
}

export interface Restored {
  rows: RowCounts;
  /** Tables that are not Stile's, which 0.1.0 saved along with its own. */
  leftOut: Set<string>;
}

/** Fills an empty database with all of a backup or none of it, at the schema of its day. */
export async function restore(target: Target, file: Readable): Promise<Restored> {
  const lines = linesOf(file);
  const { migrations, ownTablesOnly } = read(heading, (await lines.next()).value);
  await buildSchema(target, migrations);

  return target.database.transaction(async (transaction) => {
    const tables = await lastingTables(transaction);
    for (const { reference } of tables) await lockEmpty(transaction, reference);

    const restored: Restored = { rows: new Map(), leftOut: new Set() };
    for await (const line of lines) {
      const { table: name, rows } = read(batch, line);
      const table = tables.find((own) => own.name === name);
      if (table) {
        await insert(transaction, table.reference, rows);
        restored.rows.set(name, (restored.rows.get(name) ?? 0) + rows.length);
      } else if (ownTablesOnly) throw new Error(NOT_A_BACKUP);
      else restored.leftOut.add(name);
    }
    if (restored.rows.size === 0) throw new Error(NO_ROWS);

    for (const { reference } of tables) await continueNumbering(transaction, reference);
    // A wrong secret is better found out now than at the next start.
    await readRootKey(transaction, target.sealer);
    return restored;
  });
}

async function lockEmpty(transaction: Queries, table: string): Promise<void> {
  await transaction.run(sql`LOCK TABLE ${raw(table)} IN EXCLUSIVE MODE`);
  if (await transaction.run(sql`SELECT FROM ${raw(table)} LIMIT 1`)) throw new Error(NOT_EMPTY);
}

async function insert(transaction: Queries, table: string, rows: string[]): Promise<void> {
  const given = await transaction.all<{ name: string }>(sql`
    SELECT quote_ident(attname) AS name FROM pg_attribute
    WHERE attrelid = ${table}::text::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
    ORDER BY attnum`);
  const columns = raw(given.map(({ name }) => name).join());
  await transaction.run(sql`
    INSERT INTO ${raw(table)} (${columns}) OVERRIDING SYSTEM VALUE
    SELECT ${columns} FROM unnest(${rows}::text[]::${raw(table)}[])`);
}

/** Not by readline, which would also end a line at a U+2028 in somebody's name. */
async function* linesOf(file: Readable): AsyncGenerator<unknown, undefined> {
  try {
    // Whatever fails in the pipeline, its last stream fails with it.
    const text = pipeline(file, createGunzip(), () => undefined).setEncoding('utf8');
    let unfinished = '';
    for await (const chunk of text) {
      const lines = (unfinished + String(chunk)).split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines) yield JSON.parse(line);
    }
    if (unfinished) yield JSON.parse(unfinished);
  } catch (error) {
    throw new Error(NOT_A_BACKUP, { cause: error });
  }
}

function read<Line>(shape: z.ZodType<Line>, line: unknown): Line {
  const { data } = shape.safeParse(line);
  if (!data) throw new Error(NOT_A_BACKUP);
  return data;
}

async function buildSchema(
  { database, databaseUrl, log }: Target,
  wanted: string[],
): Promise<void> {
  const known = await knownMigrations();
  if (wanted.some((name, at) => name !== known[at])) {
    throw new Error('The backup was made by a newer Stile. Restore it with that one.');
  }
  const missing = wanted.length - (await appliedMigrations(database)).length;
  if (missing < 0) throw new Error(LATER_SCHEMA);
  if (missing > 0) await applyMigrations(databaseUrl, log, missing);
}

async function continueNumbering(transaction: Queries, table: string): Promise<void> {
  const columns = await transaction.all<{ name: string; counter: string | null }>(sql`
    SELECT quote_ident(attname) AS name, pg_get_serial_sequence(${table}, attname) AS counter
    FROM pg_attribute WHERE attrelid = ${table}::text::regclass AND attnum > 0 AND NOT attisdropped`);
  for (const { name, counter } of columns.filter(({ counter }) => counter !== null)) {
    await transaction.run(sql`SELECT setval(${counter}, max(${raw(name)})) FROM ${raw(table)}`);
  }
}
