import { constants } from 'node:os';
import type { Config } from '../config/schema.ts';
import { readVariable } from '../config/variables.ts';
import { HOUR } from '../platform/clock.ts';
import { connectDatabase, type Database } from '../platform/database.ts';
import { hasEmbeddedPostgres, openEmbeddedPostgres } from '../platform/embedded-postgres/open.ts';
import { createLog, type Log } from '../platform/log.ts';
import { appliedMigrations, migrate, pendingMigrations } from '../platform/migrate.ts';
import { placeOf } from '../platform/postgres/connection-settings.ts';
import { onStopSignal } from './stop-signal.ts';
import { printable } from './terminal.ts';

const SHORTEST_SECRET = 32;
const FIRST_START = 'Before the first start, `stile migrate` sets the database up.';

export const IF_ELSEWHERE =
  'If the server uses another, set DATABASE_URL here too, or `database` in the configuration.';

type Whereabouts = Pick<Config, 'dataDir' | 'database'>;
type Work<Result> = (database: Database, storage: Storage) => Promise<Result>;

/** The database, and the secret under which things are sealed in it. */
export interface Storage {
  databaseUrl: string;
  /** Which database it is, in words. */
  name: string;
  secret: string;
  previousSecret?: string;
  /** The directory of the embedded database, if that is the one. */
  embeddedIn?: string;
  /** Whether the embedded database was made just now. */
  isNew: boolean;
  close(): Promise<void>;
}

export async function openStorage(config: Whereabouts): Promise<Storage> {
  const { dataDir } = config;
  const databaseUrl = databaseUrlOf(config);
  const { secret, previousSecret } = readSecrets();

  if (databaseUrl === undefined) {
    const isNew = !(await hasEmbeddedPostgres(dataDir));
    const embedded = await openEmbeddedPostgres(dataDir);
    return {
      databaseUrl: embedded.url,
      name: `the embedded database in ${dataDir}`,
      secret: secret ?? embedded.secret,
      previousSecret,
      embeddedIn: dataDir,
      isNew,
      close: () => embedded.close(),
    };
  }
  if (secret === undefined) {
    throw new Error(
      `With your own Postgres, set STILE_SECRET too: ${SHORTEST_SECRET} random characters or more, ` +
        'the same on every replica. Keep a copy: without it the database is of no use.',
    );
  }
  const name = `the database ${placeOf(databaseUrl)}`;
  return {
    databaseUrl,
    name,
    secret,
    previousSecret,
    isNew: false,
    close: () => Promise.resolve(),
  };
}

/** Whether opening the storage would make a database. */
export async function hasNoDatabase(config: Whereabouts): Promise<boolean> {
  return databaseUrlOf(config) === undefined && !(await hasEmbeddedPostgres(config.dataDir));
}

function databaseUrlOf({ database }: Whereabouts): string | undefined {
  const variable = readVariable(process.env, 'DATABASE_URL');
  if (database !== undefined && variable !== undefined && database !== variable) {
    throw new Error('`database` in the configuration and DATABASE_URL differ. Keep one of them.');
  }
  const url = database ?? variable;
  if (url === undefined || isPostgresUrl(url)) return url;
  throw new Error(
    `${variable === undefined ? '`database`' : 'DATABASE_URL'} must look like ` +
      'postgres://user:password@host:5432/database, with any of # / ? % in the password percent-encoded.',
  );
}

function isPostgresUrl(url: string): boolean {
  // With a socket in the query there is no host, which the URL standard does not allow after a user.
  return /^postgres(ql)?:\/\//.test(url) && URL.canParse(url.replace('@/', '@socket/'));
}

export function readSecrets(): { secret?: string; previousSecret?: string } {
  return {
    secret: readSecret('STILE_SECRET'),
    previousSecret: readSecret('STILE_PREVIOUS_SECRET'),
  };
}

function readSecret(name: string): string | undefined {
  const secret = readVariable(process.env, name);
  if (secret !== undefined && secret.length < SHORTEST_SECRET) {
    throw new Error(
      `${name} has ${secret.length} characters; it needs ${SHORTEST_SECRET} or more.`,
    );
  }
  return secret;
}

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
