import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runStile, spawnStile } from '../support/cli.ts';
import { freshDatabase } from '../support/database.ts';
import { scratchDirectory } from '../support/scratch.ts';

test('stile serve starts with the file that stile init writes', async (t) => {
  const cwd = scratchDirectory();
  assert.equal((await runStile(['init'], { cwd })).status, 0);
  const file = join(cwd, 'stile.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace('127.0.0.1:8080', '127.0.0.1:0'));

  const { url, secret, close } = await freshDatabase();
  t.after(close);
  const server = spawnStile(['serve'], { cwd, env: { DATABASE_URL: url, STILE_SECRET: secret } });
  t.after(() => server.stop());
  const [address] = await server.prints(/127\.0\.0\.1:\d+/);
  assert.equal((await fetch(`http://${address}/readyz`)).status, 200);
});

test('stile init never overwrites', async () => {
  const file = join(scratchDirectory(), 'mine.yaml');
  writeFileSync(file, 'mine');
  const { status, stderr } = await runStile(['init', '--config', file]);
  assert.deepEqual(
    [status, stderr],
    [1, `stile: ${file} already exists, and was left as it is.\n`],
  );
  assert.equal(readFileSync(file, 'utf8'), 'mine');
});

test('a command lists the faults of its configuration, without a stack trace', async () => {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'stile.yaml'), '');
  assert.deepEqual(await runStile(['audit'], { cwd }), {
    status: 1,
    stdout: '',
    stderr:
      'stile: stile.yaml has 2 faults:\n  baseUrl is missing; it must be given\n  scope is missing; it must be given\n',
  });
});
