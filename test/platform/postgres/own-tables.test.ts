import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import { gunzipSync, gzipSync } from 'node:zlib';
import { raw } from 'sql-template-tag';
import { backUp } from '../../../src/platform/backup/backup.ts';
import { restore } from '../../../src/platform/backup/restore.ts';
import { lastingTables } from '../../../src/platform/backup/tables.ts';
import { connectDatabase, sql } from '../../../src/platform/database.ts';
import { SEALED_PLACES } from '../../../src/platform/keys/reseal.ts';
import { createSealer } from '../../../src/platform/keys/sealer.ts';
import {
  applyMigrations,
  migrate,
  pendingMigrations,
} from '../../../src/platform/postgres/migrate.ts';
import { checkPostgres } from '../../../src/platform/postgres/check.ts';
import { ownTables } from '../../../src/platform/postgres/own-tables.ts';
import { freshDatabase } from '../../support/database.ts';
import { capturedLog } from '../../support/log.ts';

const { log } = capturedLog();

async function fresh(t, options?) {
  const made = await freshDatabase(options);
  t.after(made.close);
  const run = async (...statements: string[]) => {
    for (const statement of statements) await made.database.run(raw(statement));
  };
  const schemas = async () =>
    (
      await made.database.all(sql`SELECT DISTINCT schemaname FROM pg_stat_user_tables ORDER BY 1`)
    ).map(({ schemaname }) => schemaname);
  return { ...made, run, schemas };
}

/** A user with no right but to connect. */
async function plainUser(t, { url: ownerUrl, run }) {
  const name = `user_${randomBytes(4).toString('hex')}`;
  await run(`CREATE USER ${name} PASSWORD 'password'`);
  const url = Object.assign(new URL(ownerUrl), { username: name, password: 'password' }).href;
  const database = connectDatabase(url, log);
  t.after(() => database.close());
  const faults = async () => {
    const pending = await pendingMigrations(database);
    return (await checkPostgres(database, url, pending.length > 0)).faults.join('\n');
  };
  return { name, url, database, faults };
}

async function backupOf({ database }) {
  const file = new PassThrough();
  const [saved, bytes] = await Promise.all([backUp(database, file), buffer(file)]);
  return { saved, text: gunzipSync(bytes).toString() };
}

function restoreInto({ database, url, secret }, text: string) {
  const target = { database, databaseUrl: url, sealer: createSealer(secret), log };
  return restore(target, Readable.from([gzipSync(text)]));
}

test('every table that a migration makes is known, and every lasting secret is resealed', async (t) => {
  const { database } = await fresh(t);
  const all = await database.all(sql`
    SELECT relname AS name FROM pg_stat_user_tables WHERE relname <> 'migrations' ORDER BY 1`);
  assert.deepEqual(
    (await ownTables(database)).map(({ name }) => ({ name })),
    all,
  );

  const lasting = (await lastingTables(database)).map(({ name }) => name);
  const sealed = await database.all(sql`
    SELECT table_name || '.' || column_name AS place FROM information_schema.columns
    WHERE column_name LIKE '%sealed%' AND table_name = ANY (${lasting})`);
  assert.deepEqual(
    SEALED_PLACES.map(({ table, column }) => `${table.text}.${column.text}`).sort(),
    sealed.map(({ place }) => place).sort(),
  );
});

test('a table whose rows may last is saved, and one that cannot be restored fails the backup', async (t) => {
  const source = await fresh(t);
  await source.run('ALTER TABLE keys ADD expires_at timestamptz');
  assert.equal((await backupOf(source)).saved.get('keys'), 3);
  await source.run('ALTER TABLE keys ADD session_id text REFERENCES sessions ON DELETE SET NULL');
  await assert.rejects(lastingTables(source.database), /does not hold, or to each other: keys/);
  await source.run('DROP TABLE throttles');
  await assert.rejects(lastingTables(source.database), /lacks tables of Stile's: throttles/);
});

test('a later schema and stray tables change nothing in a backup', async (t) => {
  const source = await fresh(t);
  const before = await backupOf(source);
  assert.equal(before.saved.get('keys'), 3);
  await source.run(
    'CREATE TABLE stray AS SELECT 1 AS n',
    'CREATE SCHEMA AUTHORIZATION CURRENT_USER',
    'SET search_path = "$user", public',
    'CREATE TABLE keys AS SELECT 1 AS n',
    'CREATE TABLE migrations AS SELECT 1 AS n',
  );
  assert.deepEqual(await backupOf(source), before);
  const { faults } = await checkPostgres(source.database, source.url, false);
  assert.deepEqual(faults, ['a table earlier on the search path hides keys']);
});

test('of the backups that 0.1.0 could make, an empty one is refused and a stray table left out', async (t) => {
  const [source, target] = [await fresh(t), await fresh(t, { empty: true })];
  const text = (await backupOf(source)).text.replace('"ownTablesOnly":true,', '');
  await assert.rejects(restoreInto(target, text.split('\n')[0]), /holds none of Stile's rows/);
  const { rows, leftOut } = await restoreInto(target, `${text}{"table":"stray","rows":["(1)"]}\n`);
  assert.deepEqual([rows.get('keys'), [...leftOut]], [3, ['stray']]);
});

test('with no right to create in public, check says so, and another schema works', async (t) => {
  const empty = await fresh(t, { empty: true });
  const user = await plainUser(t, empty);
  assert.match(await user.faults(), /may not create tables in public.*CREATE SCHEMA AUTHORIZATION/);
  await assert.rejects(migrate(user.url, log), /may not create tables in public/);

  await empty.run(`CREATE SCHEMA AUTHORIZATION ${user.name}`);
  assert.equal(await user.faults(), '');
  const source = await fresh(t);
  await restoreInto({ ...source, ...user }, (await backupOf(source)).text);
  assert.deepEqual(await empty.schemas(), [user.name]);
  assert.equal((await backupOf(user)).saved.get('keys'), 3);

  const elsewhere = user.url.replace('options=%20', 'options=-csearch_path%3Dpublic');
  await assert.rejects(migrate(elsewhere, log), /not on this user's search path/);
});

test('an upgrade keeps the tables together, wherever they and the ledger are', async (t) => {
  const later = await fresh(t, { empty: true });
  await applyMigrations(later.url, log, 7);
  await later.run('CREATE SCHEMA AUTHORIZATION CURRENT_USER');
  await migrate(later.url.replace('options=%20', 'options=-csearch_path%3Dstile,public'), log);
  assert.deepEqual(await later.schemas(), ['public']);

  // 0.1.0 kept its ledger in public, even when the tables went to the user's schema.
  const split = await fresh(t, { empty: true });
  await split.run('CREATE SCHEMA AUTHORIZATION CURRENT_USER');
  await applyMigrations(split.url, log, 7);
  await split.run('ALTER TABLE migrations SET SCHEMA public');
  assert.equal((await migrate(split.url, log))[0], '008_enrolment');
  assert.deepEqual(await pendingMigrations(split.database), []);
});

test('check names the tables that its user may not write, or would have to own', async (t) => {
  const older = await fresh(t, { empty: true });
  await applyMigrations(older.url, log, 7);
  const user = await plainUser(t, older);
  await older.run(
    `GRANT ALL ON ALL TABLES IN SCHEMA public TO ${user.name}`,
    `REVOKE INSERT ON audit FROM ${user.name}`,
  );
  const faults = await user.faults();
  assert.match(faults, /may not both read and write audit$/m);
  assert.match(faults, /must own accounts, /);
  assert.match(faults, /GRANT CREATE ON SCHEMA "public"/);
});

test('a read-only database is an outage, in a transaction too, and ends with its connections', async (t) => {
  const { database, run } = await fresh(t);
  const write = (queries) => queries.run(sql`DELETE FROM sessions`);
  for (const attempt of [() => write(database), () => database.transaction(write)]) {
    await run('SET default_transaction_read_only = on');
    await assert.rejects(attempt(), { status: 503, message: /read-only/ });
    await attempt();
  }
});
