import type { ValidEntries } from '../../config/valid-entries.ts';
import type { Database } from '../../platform/database.ts';
import { packageRoot } from '../../platform/embedded-postgres/installation.ts';
import { checkKeys } from '../../platform/keys/check.ts';
import { createSealer } from '../../platform/keys/sealer.ts';
import { pendingMigrations } from '../../platform/postgres/migrate.ts';
import { checkPostgres } from '../../platform/postgres/check.ts';
import { hasNoDatabase, readSecrets, type Storage } from '../storage.ts';
import { IF_ELSEWHERE, withStorage } from '../with-database.ts';
import { counted } from '../terminal.ts';
import { failed, type Report } from './report.ts';

/** `checkSources` gets the database, for its stored copies, only if that is fit to be read. */
export async function checkStorage(
  parts: ValidEntries,
  checkSources: (database?: Database) => Promise<Report[]>,
): Promise<Report[]> {
  try {
    if (await hasNoDatabase(parts)) {
      const firstStart = checkFirstStart(parts.dataDir);
      return [...(await checkSources()), firstStart];
    }
    return await withStorage(parts, async (database, storage) => {
      const pending = await pendingMigrations(database);
      const schema = await checkDatabase(database, storage, pending.length);
      if (pending.length > 0) return [...(await checkSources()), schema];
      return [...(await checkSources(database)), schema, await checkStoredKeys(database, storage)];
    });
  } catch (error) {
    return [...(await checkSources()), failed('database', error)];
  }
}

/** Throws where that start would. */
function checkFirstStart(dataDir: string): Report {
  packageRoot();
  readSecrets();
  return {
    source: 'database',
    state: 'none yet',
    faults: [],
    warnings: [`the first start will make a new one in ${dataDir}. ${IF_ELSEWHERE}`],
  };
}

async function checkDatabase(
  database: Database,
  storage: Storage,
  pending: number,
): Promise<Report> {
  const { version, ...found } = await checkPostgres(database, storage.databaseUrl, pending > 0);
  const schema =
    pending > 0 ? `the next start applies ${counted(pending, 'migration')}` : 'up to date';
  return { source: 'database', state: `${storage.name}, Postgres ${version}, ${schema}`, ...found };
}

function checkStoredKeys(database: Database, { secret, previousSecret }: Storage): Promise<Report> {
  return checkKeys(database, createSealer(secret, previousSecret), Date.now()).then(
    (found) => ({ source: 'keys', ...found }),
    (error: unknown) => failed('keys', error),
  );
}
