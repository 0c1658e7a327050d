import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { raw } from 'sql-template-tag';
import { sql, type Database, type Queries } from '../database.ts';
import { appliedMigrations, pendingMigrations } from '../postgres/migrate.ts';
import { lastingTables, type RowCounts } from './tables.ts';

/**
 * Writes the database as it is at one moment, while logins go on. The file is gzipped JSON lines:
 * `{ownTablesOnly, migrations}`, then `{table, rows}` with each row in Postgres's own text form.
 */
export function backUp(database: Database, file: Writable): Promise<RowCounts> {
  return database.transaction(async (snapshot) => {
    await snapshot.run(sql`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY`);
    await snapshot.run(sql`SET LOCAL datestyle = 'ISO'`);
    // A policy that hides rows then fails the backup, instead of thinning it.
    await snapshot.run(sql`SET LOCAL row_security = off`);
    // Refuses a newer schema, whose new tables this version would take for strays.
    await pendingMigrations(snapshot);

    const saved: RowCounts = new Map();
    await pipeline(linesOf(snapshot, saved), createGzip(), file);
    return saved;
  });
}

async function* linesOf(snapshot: Queries, saved: RowCounts): AsyncGenerator<string> {
  const migrations = await appliedMigrations(snapshot);
  yield `${JSON.stringify({ ownTablesOnly: true, migrations })}\n`;

  for (const { name: table, reference } of await lastingTables(snapshot)) {
    await snapshot.run(
      sql`DECLARE backup CURSOR FOR SELECT (t.*)::text AS text FROM ${raw(reference)} AS t`,
    );
    for (;;) {
      const rows = await snapshot.all<{ text: string }>(sql`FETCH 1000 FROM backup`);
      if (rows.length === 0) break;
      saved.set(table, (saved.get(table) ?? 0) + rows.length);
      yield `${JSON.stringify({ table, rows: rows.map(({ text }) => text) })}\n`;
    }
    await snapshot.run(sql`CLOSE backup`);
  }
}
