import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import {
  chownSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  chmodSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { openEmbeddedPostgres } from '../../src/platform/embedded-postgres/open.ts';
import { isRoot } from '../../src/platform/embedded-postgres/programs.ts';
import { appliedMigrations } from '../../src/platform/postgres/migrate.ts';
import { freshDatabase } from '../support/database.ts';
import { bareInstallation } from '../support/installation.ts';

const PARTIES = {
  identityProviders: [
    { name: 'home', oidc: { issuer: 'http://127.0.0.1:1', clientId: 'a', clientSecret: 'b' } },
  ],
  services: [
    { name: 'app', oidc: { clientId: 'app', redirectUris: ['https://app.example/done'] } },
  ],
};

test('commands that only read make no database, and say that there is none', async () => {
  const { stile, directory } = bareInstallation(undefined, PARTIES);
  for (const args of [['backup', 'b.gz'], ['audit'], ['keys', 'list'], ['user', 'show', 'ada']]) {
    const { status, stderr } = await stile(args);
    assert.equal(status, 1);
    assert.match(stderr, /no database in .*set DATABASE_URL here too/);
  }
  const { status, stderr } = await stile(['explain', '--service', 'app']);
  assert.equal(status, 0);
  assert.match(stderr, /no database in .* yet/);
  assert.deepEqual(readdirSync(directory), ['stile.yaml']);
});

test('check before the first start makes nothing, and fails if the outbox cannot be written', async () => {
  const { stile, directory } = bareInstallation(undefined, {
    sms: { provider: 'outbox', file: 'sms' },
  });
  const first = await stile(['check']);
  assert.equal(first.status, 0);
  assert.match(first.stdout, /database: none yet\n +warning: the first start will make a new one/);
  assert.deepEqual(readdirSync(directory), ['stile.yaml']);

  symlinkSync('gone/sms', join(directory, 'sms'));
  assert.match((await stile(['check'])).stderr, /sms: .* cannot be written/);
});

test('a command that makes the embedded database says so, whatever PG variables say', async () => {
  const { stile, directory } = bareInstallation(undefined, PARTIES);
  const env = {
    PGSSLMODE: 'require',
    PGSSLNEGOTIATION: 'direct',
    PGOPTIONS: '-c search_path=other',
  };
  const { status, stderr } = await stile(['user', 'activation-code', 'ada', '--idp', 'home'], env);
  assert.equal(status, 0, stderr);
  assert.match(stderr, /^Made a new, empty database in /);
  assert.equal(existsSync(join(directory, 'data/postgres/postmaster.pid')), false);
});

test('an empty Postgres gets no tables from a command that reads', async (t) => {
  const empty = await freshDatabase({ empty: true });
  t.after(empty.close);
  const { stile } = bareInstallation(empty, PARTIES);
  assert.match((await stile(['audit'])).stderr, /no tables in the database stile_\w+ at 127/);
  assert.deepEqual(await appliedMigrations(empty.database), []);
  const adding = await stile(['user', 'activation-code', 'ada', '--idp', 'home']);
  assert.match(adding.stderr, /^Made Stile's tables in /);
});

test('`database` names it in the file, and then no command falls back on the embedded one', async (t) => {
  const { url, secret, close } = await freshDatabase();
  t.after(close);
  const { stile, directory } = bareInstallation({ url: undefined, secret }, { database: '${URL}' });
  // Without sslmode, TLS is tried first; this server has none.
  const URL = url.split('?')[0];

  const { stdout } = await stile(['backup', 'b.gz'], { URL });
  assert.match(stdout, /^Saved from the database stile_\w+ at 127.0.0.1:\d+:\n +3 {2}keys$/m);
  assert.match((await stile(['migrate'], { URL, DATABASE_URL: url })).stderr, /differ/);
  const unset = await stile(['check']);
  assert.match(unset.stderr, /database needs the variable URL/);
  assert.doesNotMatch(unset.stdout, /none yet/);
  assert.deepEqual(readdirSync(directory), ['b.gz', 'stile.yaml']);
});

test(
  "root makes data for the directory's owner, and another user is told whose it is",
  { skip: !isRoot() },
  async (t) => {
    const above = mkdtempSync(join(tmpdir(), 'stile-owners-'));
    t.after(() => rmSync(above, { recursive: true }));
    chmodSync(above, 0o755);
    const dataDir = join(above, 'data');
    const [owner, stranger] = [1, 2];
    mkdirSync(dataDir, { mode: 0o700 });
    chownSync(dataDir, owner, owner);

    await (await openEmbeddedPostgres(dataDir)).close();
    assert.deepEqual(
      readdirSync(dataDir).map((name) => statSync(join(dataDir, name)).uid),
      [owner, owner],
    );

    const script = `
    const { openEmbeddedPostgres } = await import(process.argv[1]);
    process.setuid(${stranger});
    await openEmbeddedPostgres(process.argv[2]);`;
    const module = import.meta.resolve('../../src/platform/embedded-postgres/open.ts');
    await assert.rejects(
      promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, module, dataDir]),
      /data belongs to (\w+), and \w+ may not use it. Run Stile as \1/,
    );
  },
);
