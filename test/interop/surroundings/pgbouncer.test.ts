import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { daemonDirectory, freePort, startDaemon } from './daemon.ts';
import { startPostgres } from './postgres.ts';

const postgres = await startPostgres();
await postgres.administer('CREATE DATABASE restored OWNER stile');
const directory = daemonDirectory();
const port = await freePort();
const settings = `
[databases]
* = host=127.0.0.1 port=${postgres.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = trust
auth_file = ${directory.write('users', '"stile" ""\n')}
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
`;
const stop = await startDaemon('/usr/sbin/pgbouncer', [directory.write('ini', settings)], port);

const urlOf = (name: string) => `postgres://stile@127.0.0.1:${port}/${name}`;
const database = { url: urlOf('stile'), secret: 's'.repeat(32) };
const world = await startWorld({ app: false, database });
after(async () => {
  await world.close();
  await stop();
  await postgres.remove();
  directory.remove();
});

test('in transaction mode two replicas migrate together, and share logins on three connections', async () => {
  const replicas = await Promise.all([world.serve(), world.serve()]);
  world.routeTo(...replicas);
  const { person, app } = await world.enrolled();

  const pages = await Promise.all(
    Object.values(world.homes).flatMap((home) =>
      Object.values(world.services).flatMap((service) =>
        [1, 2, 3].map(() => world.browser(world.person(home)).logIn(service)),
      ),
    ),
  );
  assert.equal(new Set(pages.map(({ received }) => received.subject)).size, 12);
  const challenge = await world.browser(person).logIn(world.services.oidc, { classes: [MFA] });
  assert.equal((await world.answer(challenge, app)).received.authnClass, MFA);

  for (const { output } of replicas) assert.doesNotMatch(output(), /"level":"error"|prepared/);
  const held = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'";
  assert.equal(await postgres.administer(held), '0');
});

test('an import, a backup and a restore go through it too', async () => {
  const [phones, backup] = ['phones.csv', 'backup.gz'].map((name) => join(world.directory, name));
  writeFileSync(phones, 'user,phone\nnew@saml.example,+420601000009\n');
  for (const args of [
    ['phone', 'import', phones, '--idp', 'saml'],
    ['backup', backup],
  ]) {
    const { status, stderr } = await world.cli(...args);
    assert.equal(status, 0, stderr);
  }
  world.env.DATABASE_URL = urlOf('restored');
  assert.match((await world.cli('restore', backup)).stdout, /^ +14 {2}accounts$/m);
});
