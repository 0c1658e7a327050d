import { constants } from 'node:os';
import type { Config } from '../config/schema.ts';
import { readVariable } from '../config/variables.ts';
import { HOUR } from '../platform/clock.ts';
import { connectDatabase, type Database } from '../platform/database.ts';
import { openEmbeddedPostgres } from '../platform/embedded-postgres/open.ts';
import { createLog, type Log } from '../platform/log.ts';
import { appliedMigrations, migrate, pendingMigrations } from '../platform/migrate.ts';
import { onStopSignal } from './stop-signal.ts';

const SHORTEST_SECRET = 32;

/** The database, and the secret under which things are sealed in it. */
export interface Storage {
  databaseUrl: string;
  secret: string;
  previousSecret?: string;
  /** The directory of the embedded database, if that is the one. */
  embeddedIn?: string;
  close(): Promise<void>;
}

export async function openStorage({ dataDir }: Pick<Config, 'dataDir'>): Promise<Storage> {
  const databaseUrl = readVariable(process.env, 'DATABASE_URL');
  const secret = readSecret('STILE_SECRET');
  const previousSecret = readSecret('STILE_PREVIOUS_SECRET');

  if (databaseUrl === undefined) {
    const embedded = await openEmbeddedPostgres(dataDir);
    return {
      databaseUrl: embedded.url,
      secret: secret ?? embedded.secret,
      previousSecret,
      embeddedIn: dataDir,
      close: () => embedded.close(),
    };
  }
  if (!isPostgresUrl(databaseUrl)) {
    throw new Error(
      'DATABASE_URL must look like postgres://user:password@host:5432/database, ' +
        'with any of # / ? % in the password percent-encoded.',
    );
  }
  if (secret === undefined) {
    throw new Error(
      `With DATABASE_URL, set STILE_SECRET too: ${SHORTEST_SECRET} random characters or more, ` +
        'the same on every replica. Keep a copy: without it the database is of no use.',
    );
  }
  return { databaseUrl, secret, previousSecret, close: () => Promise.resolve() };
}

function isPostgresUrl(url: string): boolean {
  // With a socket in the query there is no host, which the URL standard does not allow after a user.
  return /^postgres(ql)?:\/\//.test(url) && URL.canParse(url.replace('@/', '@socket/'));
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
  config: Pick<Config, 'dataDir'>,
  work: (database: Database, storage: Storage) => Promise<Result>,
): Promise<Result> {
  const opening = openStorage(config);
  const stopListening = onStopSignal((signal) => {
    const exit = (): never => process.exit(128 + constants.signals[signal]);
    opening.then((storage) => storage.close()).then(exit, exit);
  });
  try {
    const storage = await opening;
    const database = connectDatabase(storage.databaseUrl, commandLog(), HOUR);
    try {
      return await work(database, storage);
    } finally {
      await database.close();
      await storage.close();
    }
  } finally {
    stopListening();
  }
}

/**
 * For a command: the database at this version's schema. An empty one is given it. An older one is
 * refused, since its replicas could not start again after an upgrade that nobody asked for.
 */
export function withDatabase<Result>(
  config: Pick<Config, 'dataDir'>,
  work: (database: Database, storage: Storage) => Promise<Result>,
): Promise<Result> {
  return withStorage(config, async (database, storage) => {
    if ((await appliedMigrations(database)).length === 0) {
      await migrate(storage.databaseUrl, commandLog());
    } else if ((await pendingMigrations(database)).length > 0) {
      throw new Error(
        "The database's schema is older than this program. Take a backup, then run `stile migrate`.",
      );
    }
    return work(database, storage);
  });
}

/** A command speaks for itself, in words. */
export function commandLog(): Log {
  return createLog('silent');
}
