import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { gunzipSync, gzipSync } from 'node:zlib';
import { raw } from 'sql-template-tag';
import { audit } from '../../src/accounts/audit/audit.ts';
import { lastingTables } from '../../src/platform/backup/tables.ts';
import { sql } from '../../src/platform/database.ts';
import {
  appliedMigrations,
  applyMigrations,
  knownMigrations,
} from '../../src/platform/postgres/migrate.ts';
import { freshDatabase } from '../support/database.ts';
import { bareInstallation } from '../support/installation.ts';
import { capturedLog } from '../support/log.ts';

const AWKWARD = `Zoë "(a,b)" \\ '; --\r\n\u2028😀`;

const source = await freshDatabase();
after(source.close);
const { stile, directory } = bareInstallation(source);
const file = join(directory, 'backup.gz');

before(async () => {
  await source.database.run(sql`
    INSERT INTO accounts (id, phone, created_at)
    SELECT n, CASE WHEN n % 2 = 0 THEN '' END, now() FROM generate_series(1, 2500) AS n`);
  await source.database.run(sql`
    INSERT INTO identities (id, account_id, home, created_at) VALUES ('1', '1', ${AWKWARD}, now())`);
  await source.database.run(sql`INSERT INTO identifiers VALUES ('home', ${AWKWARD}, 'sub', '1')`);
  await source.database.run(sql`INSERT INTO activation_codes VALUES ('1', 'hash', 'infinity')`);
  await source.database.run(sql`
    INSERT INTO notices (channel, recipient, account_id, event, actor_kind, at, expires_at)
    VALUES ('mail', 'ada@example.org', '1', 'factor-removed', 'user', now(), 'infinity')`);
  await audit(source.database, {
    at: 0,
    event: 'login',
    actor: 'user',
    detail: { text: `\0${AWKWARD}` },
  });
  assert.equal((await stile(['backup', file])).status, 0);
});

async function target(t, options = { empty: true }) {
  const fresh = await freshDatabase(options);
  t.after(fresh.close);
  return { ...fresh, ...bareInstallation(fresh) };
}

async function contentsOf({ database }) {
  const contents = {};
  for (const { name, reference } of await lastingTables(database)) {
    contents[name] = await database.all(sql`SELECT * FROM ${raw(reference)} AS t ORDER BY t::text`);
  }
  return contents;
}

test('a restore brings back every lasting row as it was, and nothing that expires', async (t) => {
  const copy = await target(t);
  assert.equal((await copy.stile(['restore', file])).status, 0);

  const contents = await contentsOf(copy);
  assert.deepEqual(contents, await contentsOf(source));
  assert.equal(contents.accounts.length, 2500);
  assert.equal(contents.notices.length, 1);
  for (const table of ['audit', 'factors', 'identifiers', 'keys', 'recovery_codes', 'throttles']) {
    assert.ok(table in contents, table);
  }
  assert.equal(await copy.database.run(sql`SELECT FROM activation_codes`), 0);
  await audit(copy.database, { at: 0, event: 'login', actor: 'user', detail: {} });
  assert.deepEqual(await copy.database.all(sql`SELECT id FROM audit ORDER BY id`), [
    { id: 1 },
    { id: 2 },
  ]);
});

test('a backup is for its owner alone, and replaces no file', async () => {
  const bytes = readFileSync(file);
  assert.equal(statSync(file).mode & 0o777, 0o600);
  assert.match((await stile(['backup', file])).stderr, /exists/);
  assert.deepEqual(readFileSync(file), bytes);
});

test('a backup that fails leaves no file', async (t) => {
  const empty = await target(t);
  assert.match((await empty.stile(['backup', 'backup.gz'])).stderr, /nothing to back up/);
  assert.deepEqual(readdirSync(empty.directory), ['stile.yaml']);
});

test('a database in use is not restored into', async (t) => {
  const used = await target(t, { empty: false });
  const contents = await contentsOf(used);
  assert.match((await used.stile(['restore', file])).stderr, /not empty/);
  assert.deepEqual(await contentsOf(used), contents);
});

test('a bad file or a wrong secret restores nothing, and the next try works', async (t) => {
  const copy = await target(t);
  const bytes = readFileSync(file);
  const edited = (from, to) => gzipSync(gunzipSync(bytes).toString().replace(from, to));
  const cases = [
    ['not a backup', /was not made by/],
    [bytes.subarray(0, -12), /damaged/],
    [edited('"table":"keys"', '"table":"pg_class"'), /damaged/],
    [edited('"]}', '","999_future"]}'), /newer Stile/],
    [bytes, /secret does not open/, { STILE_SECRET: 'x'.repeat(32) }],
  ];
  for (const [content, message, env] of cases) {
    writeFileSync(join(copy.directory, 'bad.gz'), content);
    const { status, stderr } = await copy.stile(['restore', 'bad.gz'], env);
    assert.match(stderr, message);
    assert.equal(status, 1);
    assert.deepEqual(Object.values(await contentsOf(copy)).flat(), []);
  }
  assert.equal((await copy.stile(['restore', file])).status, 0);
});

test('a backup from an older version is restored at its own schema, to be migrated', async (t) => {
  const [old, copy] = [await target(t), await target(t)];
  await applyMigrations(old.url, capturedLog().log, 4);
  await old.database.run(
    sql`INSERT INTO accounts (id, home, created_at) VALUES ('1', 'home', now())`,
  );
  await old.stile(['backup', 'old.gz']);

  assert.equal((await copy.stile(['restore', join(old.directory, 'old.gz')])).status, 0);
  assert.deepEqual(await appliedMigrations(copy.database), (await knownMigrations()).slice(0, 4));

  const migrated = await target(t);
  await applyMigrations(migrated.url, capturedLog().log);
  const { stderr } = await migrated.stile(['restore', join(old.directory, 'old.gz')]);
  assert.match(stderr, /later version than the backup.* before `stile migrate`/);
});
