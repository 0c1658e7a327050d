import type { Config } from '../config/schema.ts';
import { readVariable } from '../config/files/variables.ts';
import { hasEmbeddedPostgres, openEmbeddedPostgres } from '../platform/embedded-postgres/open.ts';
import { placeOf } from '../platform/postgres/connection-settings.ts';

const SHORTEST_SECRET = 32;

export type Whereabouts = Pick<Config, 'dataDir' | 'database'>;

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
