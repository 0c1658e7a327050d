import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { appendFile, chmod, cp, readdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import pg from 'pg';
import { openCluster } from '../../src/platform/embedded-postgres/cluster.ts';
import { openEmbeddedPostgres } from '../../src/platform/embedded-postgres/open.ts';
import { eventually } from '../support/eventually.ts';
import { scratchDirectory } from '../support/scratch.ts';

// The tests share one cluster, because making one takes a second. Each leaves it stopped.
const closedDirectory = scratchDirectory();
await chmod(closedDirectory, 0o700);
const dataDir = join(closedDirectory, "Stile's data");
const pidFile = join(dataDir, 'postgres', 'postmaster.pid');

async function ask(url, text) {
  const client = new pg.Client(url);
  try {
    await client.connect();
    return (await client.query({ text, rowMode: 'array' })).rows.flat();
  } finally {
    await client.end();
  }
}

async function open(t, directory = dataDir) {
  const postgres = await openEmbeddedPostgres(directory);
  t.after(() => postgres.close());
  return postgres;
}

test('first starts at once share one database and one secret, below a closed directory', async (t) => {
  const [one, other] = await Promise.all([open(t), open(t)]);
  assert.deepEqual([one.url, one.secret], [other.url, other.secret]);
  await ask(one.url, `CREATE TABLE kept AS SELECT 'still here' AS text`);

  assert.deepEqual(await readdir(dataDir), ['postgres', 'secret']);
  const modes = [closedDirectory, dataDir, join(dataDir, 'secret')].map(
    async (path) => (await stat(path)).mode & 0o777,
  );
  assert.deepEqual(await Promise.all(modes), [0o700, 0o700, 0o600]);

  await Promise.all([one.close(), other.close()]);
  assert.equal(existsSync(pidFile), false);
});

test('it listens on loopback alone, and lets in only its own password', async (t) => {
  const { url } = await open(t);
  assert.deepEqual(await ask(url, 'SHOW listen_addresses'), ['127.0.0.1']);
  assert.deepEqual(await ask(url, 'SHOW unix_socket_directories'), ['']);
  await assert.rejects(ask(url.replace(/:\w+@/, ':password@'), 'SELECT'), /authentication failed/);
});

test('it runs until the last user leaves, even if another started it', async (t) => {
  const first = await open(t);
  const second = await open(t);
  await first.close();
  assert.deepEqual(await ask(second.url, 'TABLE kept'), ['still here']);
  await second.close();
  assert.equal(existsSync(pidFile), false);
});

test('users that come as others go all get a working database', async () => {
  await Promise.all(
    [1, 2, 3].map(async () => {
      for (let round = 0; round < 4; round += 1) {
        const postgres = await openEmbeddedPostgres(dataDir);
        assert.deepEqual(await ask(postgres.url, 'TABLE kept').finally(postgres.close), [
          'still here',
        ]);
      }
    }),
  );
  assert.equal(existsSync(pidFile), false);
});

test('a server left by a killed process is adopted, and then stopped', async (t) => {
  const script = `
    const { openEmbeddedPostgres } = await import(process.argv[1]);
    await openEmbeddedPostgres(process.argv[2]);
    process.kill(process.pid, 'SIGKILL');`;
  const module = import.meta.resolve('../../src/platform/embedded-postgres/open.ts');
  await once(
    spawn(process.execPath, ['--input-type=module', '-e', script, module, dataDir]),
    'exit',
  );
  const orphan = await readFile(pidFile, 'utf8');

  const postgres = await open(t);
  assert.equal(await readFile(pidFile, 'utf8'), orphan);
  await postgres.close();
  assert.equal(existsSync(pidFile), false);
});

test('a server that goes down under its user comes back at the same address', async (t) => {
  const { url } = await open(t);
  await (await openCluster(join(dataDir, 'postgres'))).stop();
  assert.deepEqual(await eventually(() => ask(url, 'TABLE kept')), ['still here']);
});

test('a copy made while it was stopped works in another place', async (t) => {
  const copy = join(scratchDirectory(), 'copy');
  await cp(dataDir, copy, { recursive: true });
  const [original, copied] = [await open(t), await open(t, copy)];
  assert.notEqual(copied.url, original.url);
  assert.equal(copied.secret, original.secret);
  assert.deepEqual(await ask(copied.url, 'TABLE kept'), ['still here']);
});

test('a copy made while it runs is not mistaken for the original', async (t) => {
  await open(t);
  const copy = join(scratchDirectory(), 'copy');
  await cp(dataDir, copy, { recursive: true });
  await assert.rejects(open(t, copy), /does not start[^]*postmaster\.pid/);
});

test('a server that starts but does not let Stile in is not left running', async (t) => {
  const file = join(dataDir, 'postgres', 'stile.password');
  const password = await readFile(file);
  await writeFile(file, 'wrong');
  t.after(() => writeFile(file, password));
  await assert.rejects(open(t), /started, but did not let Stile in/);
  assert.equal(existsSync(pidFile), false);
});

test("a server that cannot start is reported in Postgres's words", async (t) => {
  const settings = join(dataDir, 'postgres', 'postgresql.auto.conf');
  await appendFile(settings, 'no_such_setting = 1\n');
  t.after(() => writeFile(settings, ''));
  await assert.rejects(open(t), /does not start[^]*no_such_setting/);
});
