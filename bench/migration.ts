// Times the upgrade from 0.1.0 on the embedded Postgres, with durable commits: `stile migrate` as a
// real process, then the first start's adoption of what `identifyBy` stored.
// Usage: node bench/migration.ts [ACCOUNTS]
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import pg from 'pg';
import { adoptStoredIdentifiers } from '../src/login/homes/identity-rules.ts';
import { connectDatabase } from '../src/platform/database.ts';
import { openEmbeddedPostgres } from '../src/platform/embedded-postgres/open.ts';
import { createLog } from '../src/platform/log.ts';
import { applyMigrations } from '../src/platform/postgres/migrate.ts';
import { printHardware, printTable } from './measure/figures.ts';

const MAIN = fileURLToPath(new URL('../src/cli/main.ts', import.meta.url));
const MIGRATIONS_OF_RELEASE = 7;
const NAMED_HOME = { protocol: 'saml', id: 'https://named.example', policy: { identifyBy: 'uid' } };

const accounts = Number(process.argv[2] ?? 1e6);
const log = createLog('silent');
const cwd = mkdtempSync(join(tmpdir(), 'stile-bench-'));
const postgres = await openEmbeddedPostgres(join(cwd, 'data'));
const client = new pg.Client(postgres.url);
const database = connectDatabase(postgres.url, log);

try {
  printHardware();
  await client.connect();
  await applyMigrations(postgres.url, log, MIGRATIONS_OF_RELEASE);
  await fill();
  const before = await owners('identifiers');

  writeFileSync(join(cwd, 'stile.yaml'), 'baseUrl: http://localhost\nscope: stile.example\n');
  const env = { ...process.env, DATABASE_URL: postgres.url, STILE_SECRET: postgres.secret };
  const migrating = await timed(() =>
    promisify(execFile)(process.execPath, [MAIN, 'migrate'], { cwd, env }),
  );
  const adopting = await timed(() =>
    adoptStoredIdentifiers({ database, clock: Date.now }, () => [NAMED_HOME]),
  );

  assert.deepEqual(await owners('identifiers JOIN identities ON id = identity_id'), before);
  assert.equal((await client.query(`SELECT FROM identifiers WHERE kind = 'named'`)).rowCount, 0);
  printTable([
    ['Accounts', '`stile migrate`', 'First start'],
    [accounts.toLocaleString('en'), migrating, adopting],
  ]);
} finally {
  await Promise.all([client.end(), database.close()]);
  await postgres.close();
  rmSync(cwd, { recursive: true, force: true });
}

/**
 * Every account has an audit row. A tenth are found by `identifyBy`, and the rest have two
 * identifiers. Half have a factor, a tenth offline access, and one in a hundred a session.
 */
async function fill() {
  await client.query(`
    CREATE TEMPORARY TABLE people AS
      SELECT n, md5(n::text) AS id, 'user' || n || '@home.example' AS name,
             CASE WHEN n % 10 = 0 THEN 'saml:${NAMED_HOME.id}' ELSE 'saml:https://home.example' END AS home
      FROM generate_series(1, ${accounts}) AS n;
    INSERT INTO accounts (id, home, had_factor, created_at) SELECT id, home, n % 2 = 0, now() FROM people;
    INSERT INTO identifiers (home, value, kind, account_id)
      SELECT home, name, kind, id FROM people,
        unnest(CASE WHEN n % 10 = 0 THEN ARRAY['named'] ELSE ARRAY['subject-id', 'eppn'] END) AS kind;
    INSERT INTO audit (at, event, actor, account_id, detail)
      SELECT now(), 'login', 'user', id, json_build_object('reason', repeat('because ', 20)) FROM people;
    INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, counter, created_at, last_used_at)
      SELECT id, id, 'totp', 'App', 'mfa', repeat(id, 3), 1, now(), now() FROM people WHERE n % 2 = 0;
    INSERT INTO sessions (id, token_hash, account_id, home_login, home_asked_for, ends_at, expires_at)
      SELECT id, id, id, json_build_object('home', home, 'level', 'single'), 'single', now(), now()
      FROM people WHERE n % 100 = 0;
    INSERT INTO oidc_records (id, account_id, sid, granted, expires_at)
      SELECT id, id, id, json_build_object('clientId', 'portal', 'subject', id, 'assurance', json_build_object(),
                                           'claims', json_build_object('name', repeat(name, 10))), now()
      FROM people WHERE n % 10 = 0;
    DROP TABLE people`);
  await client.query('VACUUM ANALYZE');
  await client.query('CHECKPOINT');
}

/** A checksum of which account each value finds. */
async function owners(from: string) {
  const { rows } = await client.query(
    `SELECT count(*), sum(hashtext(value || account_id)) FROM ${from}`,
  );
  return rows;
}

async function timed(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return `${((performance.now() - start) / 1000).toFixed(1)} s`;
}
