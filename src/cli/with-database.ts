import { constants } from 'node:os';
import { HOUR } from '../platform/clock.ts';
import { connectDatabase, type Database } from '../platform/database.ts';
import { createLog, type Log } from '../platform/log.ts';
import { appliedMigrations, migrate, pendingMigrations } from '../platform/postgres/migrate.ts';
import { onStopSignal } from './stop-signal.ts';
import { hasNoDatabase, openStorage, type Storage, type Whereabouts } from './storage.ts';
import { printable } from './terminal.ts';

const FIRST_START = 'Before the first start, `stile migrate` sets the database up.';

export const IF_ELSEWHERE =
  'If the server uses another, set DATABASE_URL here too, or `database` in the configuration.';

type Work<Result> = (database: Database, storage: Storage) => Promise<Result>;

/** For a command: the database as it is. Even Ctrl-C leaves no embedded Postgres running. */
export async function withStorage<Result>(
  config: Whereabouts,
  work: Work<Result>,
): Promise<Result> {
  const opening = openStorage(config);
  const stopListening = onStopSignal((signal) => {
    const exit = (): never => process.exit(128 + constants.signals[signal]);
    opening.then((storage) => storage.close()).then(exit, exit);
  });
  try {
    const storage = await opening;
    let database: Database | undefined;
    try {
      if (storage.isNew) tell(`Made a new, empty database in ${config.dataDir}. ${IF_ELSEWHERE}`);
      database = connectDatabase(storage.databaseUrl, commandLog(), HOUR);
      return await work(database, storage);
    } finally {
      await database?.close();
      await storage.close();
    }
  } finally {
    stopListening();
  }
}

/** The same for a command that only reads, which would find nothing in a new database. */
export async function withExistingStorage<Result>(
  config: Whereabouts,
  work: Work<Result>,
): Promise<Result> {
  if (await hasNoDatabase(config)) {
    throw new Error(`There is no database in ${config.dataDir}. ${IF_ELSEWHERE} ${FIRST_START}`);
  }
  return withStorage(config, work);
}

/** For a command that adds something: the database at this version's schema, made if need be. */
export function withDatabase<Result>(config: Whereabouts, work: Work<Result>): Promise<Result> {
  return withStorage(config, async (database, storage) => {
    if (!(await hasTables(database))) {
      await migrate(storage.databaseUrl, commandLog());
      if (!storage.isNew) tell(`Made Stile's tables in ${storage.name}, which had none.`);
    }
    return work(database, storage);
  });
}

/** For a command that only reads, or changes what is there. */
export function withExistingDatabase<Result>(
  config: Whereabouts,
  work: Work<Result>,
): Promise<Result> {
  return withExistingStorage(config, async (database, storage) => {
    if (!(await hasTables(database))) {
      throw new Error(`Stile has no tables in ${storage.name}. ${FIRST_START}`);
    }
    return work(database, storage);
  });
}

/** For a command that can answer from the configuration alone, before the first start. */
export async function withDatabaseIfAny<Result>(
  config: Whereabouts,
  work: (database: Database | undefined) => Promise<Result>,
): Promise<Result> {
  if (await hasNoDatabase(config)) {
    tell(`There is no database in ${config.dataDir} yet. ${IF_ELSEWHERE}`);
    return work(undefined);
  }
  return withStorage(config, async (database, { name }) => {
    if (await hasTables(database)) return work(database);
    tell(`Stile has no tables in ${name} yet.`);
    return work(undefined);
  });
}

/** Older ones are refused: their replicas could not start again after an upgrade that nobody asked for. */
async function hasTables(database: Database): Promise<boolean> {
  if ((await appliedMigrations(database)).length === 0) return false;
  if ((await pendingMigrations(database)).length === 0) return true;
  throw new Error(
    "The database's schema is older than this program. Take a backup, then run `stile migrate`.",
  );
}

/** On standard error, so that it is seen even where the output is data. */
function tell(news: string): void {
  console.error(printable(news));
}

/** A command speaks for itself, in words. */
export function commandLog(): Log {
  return createLog('silent');
}
