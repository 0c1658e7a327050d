import assert from 'node:assert/strict';
import { chownSync, globSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { isRoot, NOBODY, runProgram } from '../../../src/platform/embedded-postgres/programs.ts';
import { startWorld } from '../../support/world.ts';
import { run } from './checkout.ts';

const [home] = globSync('/usr/lib/postgresql/*');
assert.ok(home, "Debian's package postgresql is not installed");
const programs = { home, user: isRoot() ? NOBODY : undefined };
const tool = (name: string, ...args: string[]) =>
  run([join(home, 'bin', name), ...args], directory);

const directory = mkdtempSync(join(tmpdir(), 'stile-debian-postgres-'));
const data = join(directory, 'data');
if (isRoot()) chownSync(directory, NOBODY.uid, NOBODY.gid);
await runProgram(programs, 'initdb', ['-D', data, '-U', 'postgres', '-E', 'UTF8', '--no-sync']);
await runProgram(programs, 'pg_ctl', [
  'start',
  '-D',
  data,
  '-l',
  join(data, 'log'),
  '-o',
  `-h '' -k ${directory}`,
]);
after(async () => {
  await runProgram(programs, 'pg_ctl', ['stop', '-D', data, '-m', 'immediate']);
  rmSync(directory, { recursive: true });
});

/** Owned by a plain user of its own. */
async function newDatabase(name: string) {
  await tool('createuser', '-h', directory, '-U', 'postgres', name);
  await tool('createdb', '-h', directory, '-U', 'postgres', '--owner', name, name);
  return `postgres://${name}@/${name}?host=${directory}`;
}

test("on Debian's Postgres, with no superuser, pg_dump and pg_restore bring everything back", async (t) => {
  const [url, restored] = [await newDatabase('stile'), await newDatabase('restored')];
  const world = await startWorld({ app: false, database: { url, secret: 's'.repeat(32) } });
  t.after(() => world.close());
  const original = await world.serve();
  world.routeTo(original);
  const { person, browser, app } = await world.enrolled();
  const { subject } = (await browser.logIn(world.services.oidc)).received;

  await tool('pg_dump', '--format=custom', '--file=stile.dump', url);
  await original.stop();
  await tool('pg_restore', '--no-owner', `--dbname=${restored}`, 'stile.dump');

  world.routeTo(await world.serve({ env: { DATABASE_URL: restored } }));
  const challenge = await world.browser(person).logIn(world.services.oidc, { classes: [MFA] });
  const { received } = await world.answer(challenge, app);
  assert.deepEqual([received.authnClass, received.subject], [MFA, subject]);
});
