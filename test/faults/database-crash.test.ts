import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { openCluster } from '../../src/platform/embedded-postgres/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { startWorld } from '../support/world.ts';

const postgres = await openCluster(join(scratchDirectory(), 'postgres'));
await postgres.start();
after(async () => {
  await world.close();
  await postgres.stop();
});
const world = await startWorld({ database: { url: await postgres.url(), secret: 's'.repeat(32) } });
const service = world.services.saml;

// Left alone, Postgres would flush within a moment what no commit had waited for.
await world.database.run(sql`ALTER SYSTEM SET wal_writer_delay = '10s'`);
await world.database.run(sql`SELECT pg_reload_conf()`);

/** When one of its processes is killed, Postgres drops all its memory and recovers from the disk. */
async function crashPostgres() {
  const writer = sql`SELECT pid FROM pg_stat_activity WHERE backend_type = 'walwriter'`;
  const { pid } = await world.database.first(writer);
  process.kill(pid, 'SIGKILL');
  await eventually(async () => assert.notEqual((await world.database.first(writer)).pid, pid));
}

test('an assertion that was answered stays used, and audited, through a crash of Postgres', async () => {
  const person = world.person(world.homes.saml);
  await world.browser(person).logIn(service);
  const browser = world.browser(person);
  const { next: delivery } = await browser.logIn(service, {}, { stopAt: '/saml/sp/acs' });
  assert.ok((await browser.send(delivery)).received.subject);

  await crashPostgres();
  assert.equal((await world.audit(person)).length, 2);
  assert.equal((await browser.send(delivery)).problem, 'login-gone');
});

test('a code that was accepted stays used through a crash, though its login had not ended', async () => {
  const { person, app } = await world.enrolled();
  const [first, second] = await Promise.all(
    [1, 2].map(() => world.browser(person).logIn(service, { classes: [MFA] })),
  );
  const code = app.code();
  assert.ok((await first.submit({ code }, 0, { stopAt: '/login/' })).next);

  await crashPostgres();
  assert.match((await second.submit({ code })).alert, /already|used/);
});
