import { connectDatabase, queriesOn, sql, type Queries } from '../database.ts';
import type { Log } from '../log.ts';
import { knownMigrations, MIGRATIONS } from './migration-files.ts';
import { openPool } from './pool.ts';
import { appliedMigrations, schemasToMigrate } from './schemas.ts';

export { appliedMigrations, knownMigrations };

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

/**
 * `count` stops short of the newest. The lock and the search path last for one transaction, where
 * the library's own would need a session, which a pooler does not give.
 */
export async function applyMigrations(url: string, log: Log, count?: number): Promise<string[]> {
  const { runner, PG_MIGRATE_LOCK_ID } = await import('node-pg-migrate');
  const pool = openPool(url, log);
  const connection = await pool.take();
  try {
    const transaction = queriesOn(connection);
    // Whoever has waited for the lock must see what its holder did.
    await transaction.run(sql`BEGIN ISOLATION LEVEL READ COMMITTED`);
    await transaction.run(sql`SELECT pg_advisory_xact_lock(${PG_MIGRATE_LOCK_ID})`);
    const { tables, ledger } = await schemasToMigrate(transaction);
    await transaction.run(sql`SELECT set_config('search_path', quote_ident(${tables}), true)`);
    // It commits the transaction, or rolls it back.
    const applied = await runner({
      dbClient: connection.client,
      dir: MIGRATIONS,
      migrationsSchema: ledger,
      migrationsTable: 'migrations',
      direction: 'up',
      count,
      singleTransaction: true,
      noLock: true,
      log: (message) => log.debug(message),
    });
    return applied.map(({ name }) => name);
  } finally {
    connection.client.release(true);
    await pool.close();
  }
}
