import { readdir } from 'node:fs/promises';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connectDatabase, sql, type Queries } from './database.ts';
import type { Log } from './log.ts';

const DIRECTORY = fileURLToPath(new URL('../../migrations', import.meta.url));

/** Applies what is pending, all or nothing, and names it. Of several callers at once, one does. */
export async function migrate(url: string, log: Log): Promise<string[]> {
  const database = connectDatabase(url, log);
  const pending = await pendingMigrations(database).finally(() => database.close());
  if (pending.length === 0) return [];

  const applied = await applyMigrations(url, log);
  if (applied.length > 0) log.info({ migrations: applied }, 'database migrated');
  return applied;
}

/** Throws if the database has a migration that this version of Stile does not know. */
export async function pendingMigrations(queries: Queries): Promise<string[]> {
  const [known, applied] = await Promise.all([knownMigrations(), appliedMigrations(queries)]);
  const unknown = applied.filter((name) => !known.includes(name));
  if (unknown.length > 0) {
    throw new Error(
      `The database's schema is newer than this program: it has ${unknown.join(', ')}. ` +
        'Run the newer Stile, or restore a backup from before the upgrade.',
    );
  }
  return known.filter((name) => !applied.includes(name));
}

export async function knownMigrations(): Promise<string[]> {
  const files = await readdir(DIRECTORY);
  return files
    .filter((file) => file.endsWith('.sql'))
    .map((file) => basename(file, '.sql'))
    .sort();
}

export async function appliedMigrations(queries: Queries): Promise<string[]> {
  if (!(await queries.run(sql`SELECT WHERE to_regclass('public.migrations') IS NOT NULL`)))
    return [];
  const rows = await queries.all<{ name: string }>(
    sql`SELECT name FROM public.migrations ORDER BY name`,
  );
  return rows.map(({ name }) => name);
}

/** `count` stops short of the newest. */
export async function applyMigrations(url: string, log: Log, count?: number): Promise<string[]> {
  const { runner } = await import('node-pg-migrate');
  const applied = await runner({
    databaseUrl: url,
    dir: DIRECTORY,
    migrationsTable: 'migrations',
    direction: 'up',
    count,
    singleTransaction: true,
    advisoryLockMode: 'wait',
    log: (message) => log.debug(message),
  });
  return applied.map(({ name }) => name);
}
