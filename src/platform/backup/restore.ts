import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { raw } from 'sql-template-tag';
import { z } from 'zod';
import { sql, type Database, type Queries } from '../database.ts';
import { readRootKey } from '../keys/root-key.ts';
import type { Sealer } from '../keys/sealer.ts';
import type { Log } from '../log.ts';
import { appliedMigrations, applyMigrations, knownMigrations } from '../migrate.ts';
import { lastingTables } from './tables.ts';

const NOT_EMPTY = 'The database is not empty. Restore into a new one; nothing was changed.';
const NOT_A_BACKUP =
  'The file is damaged, or was not made by `stile backup`. Nothing was restored.';

const heading = z.object({ migrations: z.array(z.string()).min(1) });
const batch = z.object({ table: z.string(), rows: z.array(z.string()) });

interface Target {
  database: Database;
  databaseUrl: string;
  sealer: Sealer;
  log: Log;
}

/** Fills an empty database with all of a backup or none of it, at the schema of its day. */
export async function restore(target: Target, file: Readable): Promise<void> {
  const lines = linesOf(file);
  await buildSchema(target, read(heading, (await lines.next()).value).migrations);

  await target.database.transaction(async (transaction) => {
    const tables = await lastingTables(transaction);
    for (const table of tables) {
      await transaction.run(sql`LOCK TABLE ${raw(table)} IN EXCLUSIVE MODE`);
      if (await transaction.run(sql`SELECT FROM ${raw(table)} LIMIT 1`)) throw new Error(NOT_EMPTY);
    }
    for await (const line of lines) {
      const { table, rows } = read(batch, line);
      if (!tables.includes(table)) throw new Error(NOT_A_BACKUP);
      await transaction.run(sql`
        INSERT INTO ${raw(table)} OVERRIDING SYSTEM VALUE
        SELECT * FROM unnest(${rows}::text[]::${raw(table)}[])`);
    }
    await continueNumbering(transaction);
    // A wrong secret is better found out now than at the next start.
    await readRootKey(transaction, target.sealer);
  });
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
  if (missing < 0) throw new Error(NOT_EMPTY);
  if (missing > 0) await applyMigrations(databaseUrl, log, missing);
}

async function continueNumbering(transaction: Queries): Promise<void> {
  const counters = await transaction.all<{ table: string; column: string }>(sql`
    SELECT table_name AS table, column_name AS column FROM information_schema.columns
    WHERE table_schema = current_schema() AND is_identity = 'YES'`);
  for (const { table, column } of counters) {
    await transaction.run(sql`
      SELECT setval(pg_get_serial_sequence(${table}, ${column}), max(${raw(column)})) FROM ${raw(table)}`);
  }
}
