import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { raw } from 'sql-template-tag';
import { sql, type Database, type Queries } from '../database.ts';
import { appliedMigrations } from '../migrate.ts';
import { lastingTables } from './tables.ts';

/**
 * Writes the database as it is at one moment, while logins go on. The file is gzipped JSON lines:
 * `{migrations}`, then `{table, rows}` with each row in Postgres's own text form.
 */
export async function backUp(database: Database, file: Writable): Promise<void> {
  await database.transaction(async (snapshot) => {
    await snapshot.run(sql`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY`);
    await snapshot.run(sql`SET LOCAL datestyle = 'ISO'`);
    await pipeline(linesOf(snapshot), createGzip(), file);
  });
}

async function* linesOf(snapshot: Queries): AsyncGenerator<string> {
  const migrations = await appliedMigrations(snapshot);
  if (migrations.length === 0)
    throw new Error('The database is empty: there is nothing to back up.');
  yield `${JSON.stringify({ migrations })}\n`;

  for (const table of await lastingTables(snapshot)) {
    await snapshot.run(
      sql`DECLARE backup CURSOR FOR SELECT (t.*)::text AS text FROM ${raw(table)} AS t`,
    );
    for (;;) {
      const rows = await snapshot.all<{ text: string }>(sql`FETCH 1000 FROM backup`);
      if (rows.length === 0) break;
      yield `${JSON.stringify({ table, rows: rows.map(({ text }) => text) })}\n`;
    }
    await snapshot.run(sql`CLOSE backup`);
  }
}
