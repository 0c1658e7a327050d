import assert from 'node:assert/strict';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { appliedMigrations, applyMigrations } from '../../src/platform/postgres/migrate.ts';
import { spawnStile } from '../support/cli.ts';
import { freshDatabase } from '../support/database.ts';
import { eventually } from '../support/eventually.ts';
import { bareInstallation } from '../support/installation.ts';
import { capturedLog } from '../support/log.ts';

const fresh = await freshDatabase({ empty: true });
after(fresh.close);
const { stile, directory } = bareInstallation(fresh);

function assertFails({ status, stdout, stderr }, message: RegExp) {
  assert.deepEqual({ status, stdout }, { status: 1, stdout: '' });
  assert.match(stderr, message);
  assert.doesNotMatch(stderr, /^\s+at /m);
}

test('wrong usage ends with status 2, and help with 0', async () => {
  const runs = [
    ['frobnicate'],
    ['keys', 'rotate', 'sideways'],
    ['serve', '--listen', 'x'],
    ['--help'],
  ];
  const results = await Promise.all(runs.map((args) => stile(args)));
  assert.deepEqual(
    results.map(({ status }) => status),
    [2, 2, 2, 0],
  );
});

test('the database and the secret can come from files, and migrating twice does it once', async () => {
  writeFileSync(join(directory, 'url'), `${fresh.url}\n`);
  writeFileSync(join(directory, 'secret'), `${fresh.secret}\n`);
  const fromFiles = {
    DATABASE_URL: '',
    DATABASE_URL_FILE: 'url',
    STILE_SECRET: '',
    STILE_SECRET_FILE: 'secret',
  };

  assert.match((await stile(['migrate'], fromFiles)).stdout, /^Applied 001_people$/m);
  assert.equal((await stile(['migrate'])).stdout, 'The database is up to date.\n');
  assert.equal(existsSync(join(directory, 'data')), false);
});

test('a command does not upgrade a database in passing', async (t) => {
  const older = await freshDatabase({ empty: true });
  t.after(older.close);
  const applied = await applyMigrations(older.url, capturedLog().log, 4);

  assertFails(await bareInstallation(older).stile(['keys', 'list']), /older.*`stile migrate`/);
  assert.deepEqual(await appliedMigrations(older.database), applied);
});

test('a missing or short secret is refused', async () => {
  assertFails(await stile(['migrate'], { STILE_SECRET: undefined }), /set STILE_SECRET too/);
  assertFails(await stile(['migrate'], { STILE_SECRET: 'short' }), /has 5 characters; it needs 32/);
});

test('a database that cannot be used is reported without its password', async () => {
  const gone = await listenOnLoopback();
  await gone.close();
  const { host } = new URL(fresh.url);
  const cases = [
    [`postgres://stile:hunter2@localhost:${gone.port}/stile`, /does not answer: .*ECONNREFUSED/],
    [`postgres://stile:hunter2@${host}/stile`, /password authentication failed/],
    [`postgres://stile:hunter2#@${host}/stile`, /DATABASE_URL must look like/],
    [`mysql://stile:hunter2@${host}/stile`, /DATABASE_URL must look like/],
  ];
  for (const [url, message] of cases) {
    const result = await stile(['migrate'], { DATABASE_URL: url });
    assertFails(result, message);
    assert.doesNotMatch(result.stderr, /hunter2/);
  }
});

test('a command that is interrupted leaves no embedded database running', async () => {
  const embedded = bareInstallation();
  const dataDir = join(embedded.directory, 'data');
  const command = spawnStile(['migrate'], { cwd: embedded.directory });
  await eventually(() => assert.notDeepEqual(readdirSync(dataDir), []));

  assert.equal(await command.stop('SIGINT'), 130);
  assert.deepEqual(readdirSync(dataDir), ['postgres', 'secret']);
  assert.equal(existsSync(join(dataDir, 'postgres', 'postmaster.pid')), false);
});
