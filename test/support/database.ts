import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { connectDatabase } from '../../src/platform/database.ts';
import { capturedLog } from './log.ts';
import { thisRun } from './scratch.ts';

const TEMPLATE = 'stile_template';

/** A database of the caller's own: migrated and with keys, unless `empty`. */
export async function freshDatabase({ empty = false } = {}) {
  const name = `stile_${randomBytes(8).toString('hex')}`;
  await asAdministrator(async (client) => {
    if (!empty) await ensureTemplate(client);
    await client.query(`CREATE DATABASE ${name} TEMPLATE ${empty ? 'template0' : TEMPLATE}`);
  });
  const url = urlOf(name);
  const database = connectDatabase(url, capturedLog().log);
  return { url, secret: thisRun().secret, database, close: () => database.close() };
}

async function ensureTemplate(client) {
  await client.query('SELECT pg_advisory_lock(1)');
  const found = await client.query('SELECT FROM pg_database WHERE datname = $1', [TEMPLATE]);
  if (found.rowCount === 0) {
    await client.query('DROP DATABASE IF EXISTS stile_draft WITH (FORCE)');
    await client.query('CREATE DATABASE stile_draft');
    await migrateAndMakeKeys(urlOf('stile_draft'));
    await client.query(`ALTER DATABASE stile_draft RENAME TO ${TEMPLATE}`);
  }
  await client.query('SELECT pg_advisory_unlock(1)');
}

async function migrateAndMakeKeys(url: string) {
  const { migrate } = await import('../../src/platform/postgres/migrate.ts');
  const { openKeyRing } = await import('../../src/platform/keys/key-ring.ts');
  const { createSealer } = await import('../../src/platform/keys/sealer.ts');
  const { log } = capturedLog();
  await migrate(url, log);
  const database = connectDatabase(url, log);
  try {
    const sealer = createSealer(thisRun().secret);
    (await openKeyRing({ database, sealer, clock: Date.now, log })).stop();
  } finally {
    await database.close();
  }
}

async function asAdministrator(work) {
  const client = new pg.Client(thisRun().url);
  await client.connect();
  await work(client).finally(() => client.end());
}

function urlOf(name: string) {
  return Object.assign(new URL(thisRun().url), { pathname: `/${name}` }).href;
}
