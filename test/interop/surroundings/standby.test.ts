import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { checkPostgres } from '../../../src/platform/postgres/check.ts';
import { eventually } from '../../support/eventually.ts';
import { startWorld } from '../../support/world.ts';
import { startPostgres } from './postgres.ts';
import { startRelay } from './relay.ts';

async function startPair(t, replication: 'sync' | 'async') {
  const primary = await startPostgres();
  const link = await startRelay(primary.port);
  const standby = await startPostgres({ standbyOf: link.port });
  const address = await startRelay(primary.port);
  const stiles = [];
  t.after(async () => {
    await stiles[0]?.close();
    [link, address].forEach((relay) => relay.close());
    await Promise.all([primary.remove(), standby.remove()]);
  });
  if (replication === 'sync') {
    const waitFor = "ALTER SYSTEM SET synchronous_standby_names = 'standby'";
    await primary.administer(waitFor, 'SELECT pg_reload_conf()');
  }
  const says = (statement: string, value: string) =>
    eventually(async () => assert.equal(await primary.administer(statement), value));
  await says('SELECT sync_state FROM pg_stat_replication', replication);

  const url = `postgres://stile@127.0.0.1:${address.port}/stile`;
  const world = await startWorld({
    database: { url, secret: 's'.repeat(32) },
    homes: { oidc: null },
  });
  stiles.push(world);
  return {
    world,
    says,
    warnings: async () => (await checkPostgres(world.database, url, false)).warnings.join(),
    challenge: (person) => world.browser(person).logIn(world.services.saml, { classes: [MFA] }),
    readiness: async () => (await fetch(`${world.baseUrl}/readyz`)).status,
    cutStandbyOff: () => link.moveTo(undefined),
    bringStandbyBack: () => link.moveTo(primary.port),
    async losePrimary() {
      await primary.crash();
      address.moveTo(standby.port);
    },
    promote: standby.promote,
  };
}

test('after a synchronous standby is promoted during logins, what was answered stays so', async (t) => {
  const { world, challenge, ...pair } = await startPair(t, 'sync');
  const { saml, oidc } = world.services;
  assert.equal(await pair.warnings(), '');

  const [user, unlucky, reset] = [
    await world.enrolled(),
    await world.enrolled(),
    await world.enrolled(),
  ];
  const [first, second] = [await challenge(user.person), await challenge(user.person)];
  const underWay = await challenge(unlucky.person);
  const code = user.app.code();
  assert.equal((await first.submit({ code })).received.authnClass, MFA);
  const browser = world.browser(world.person(world.homes.saml));
  const { next: assertion } = await browser.logIn(saml, {}, { stopAt: '/saml/sp/acs' });
  assert.ok((await browser.send(assertion)).received.subject);
  const { subject } = (await reset.browser.logIn(saml)).received;
  assert.equal((await world.cli('user', 'reset', subject)).status, 0);

  // The standby falls behind. What it has not got is not answered.
  pair.cutStandbyOff();
  const unluckyCode = unlucky.app.code();
  const waiting = underWay.submit({ code: unluckyCode });
  await pair.says("SELECT count(*) > 0 FROM pg_stat_activity WHERE wait_event = 'SyncRep'", 't');
  await pair.losePrimary();
  assert.equal((await waiting).status, 503);

  await eventually(async () => {
    assert.equal(await pair.readiness(), 503);
    assert.match(world.logs.findLast(({ msg }) => msg === 'not ready').cause, /read-only/);
  });
  const logIn = (service) => world.browser(world.person(world.homes.saml)).logIn(service);
  for (const service of [saml, oidc]) assert.equal((await logIn(service)).status, 503);

  const promoting = pair.promote();
  for (const page of await Promise.all([saml, oidc, saml, oidc].map(logIn))) {
    assert.ok(page.status === 503 || page.received.subject, String(page));
  }
  await promoting;
  await eventually(async () => assert.equal(await pair.readiness(), 200));

  assert.match((await second.submit({ code })).alert, /already|used/);
  assert.equal((await browser.send(assertion)).problem, 'login-gone');
  assert.notEqual((await challenge(reset.person)).name, 'challenge-totp');
  assert.equal((await underWay.submit({ code: unluckyCode })).received.authnClass, MFA);
});

test('Stile is not ready while its commits wait for a standby, and is again once that is back', async (t) => {
  const { world, ...pair } = await startPair(t, 'sync');
  const logIn = () => world.browser(world.person(world.homes.saml)).logIn(world.services.saml);
  pair.cutStandbyOff();
  assert.equal((await logIn()).status, 503);
  assert.equal(await pair.readiness(), 503);
  assert.match(world.logs.findLast(({ msg }) => msg === 'not ready').cause, /synchronous standby/);

  pair.bringStandbyBack();
  await eventually(async () => assert.equal(await pair.readiness(), 200));
  assert.ok((await logIn()).received.subject);
});

test('an asynchronous standby that lagged takes a used code again, which is why check warns', async (t) => {
  const { world, challenge, ...pair } = await startPair(t, 'async');
  assert.match(await pair.warnings(), /no standby is synchronous/);
  const { person, app } = await world.enrolled();
  await pair.says('SELECT flush_lsn = pg_current_wal_flush_lsn() FROM pg_stat_replication', 't');

  pair.cutStandbyOff();
  const code = app.code();
  assert.equal((await (await challenge(person)).submit({ code })).received.authnClass, MFA);
  await pair.losePrimary();
  await pair.promote();
  await eventually(async () => assert.equal(await pair.readiness(), 200));
  assert.equal((await (await challenge(person)).submit({ code })).received.authnClass, MFA);
});
