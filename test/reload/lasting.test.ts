import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { TAKES_EFFECT } from '../../src/config/reloading.ts';
import { configSchema } from '../../src/config/schema.ts';
import { aggregateOf, certificateFile, signed, startMetadataHost } from '../support/aggregate.ts';
import { eventually } from '../support/eventually.ts';
import { bareInstallation } from '../support/installation.ts';
import { startWorld } from '../support/world.ts';
import { startReloading } from './reloading.ts';

const LOGINS_PER_MINUTE = 30;
const world = await startWorld({
  app: false,
  config: { metrics: { listen: '127.0.0.1:0' }, limits: { loginsPerMinute: LOGINS_PER_MINUTE } },
  homes: { saml: { standIn: { listed: false } } },
  services: { oidc: null },
});
const stile = await startReloading(world.configFile, { env: world.env });
world.routeTo(stile);
after(() => stile.stop().then(world.close));

const member = world.homes.saml.metadata.replace(/<\?xml.*?\?>/, '');
const PARTIES = 'stile_metadata_parties{source="federations.ours"}';
const logIn = (home = world.homes.saml) =>
  world.browser(world.person(home)).logIn(world.services.saml);

async function startFederation(t, attributes = {}) {
  const host = await startMetadataHost(await signed(aggregateOf([member], attributes)));
  t.after(host.close);
  const certificate = await certificateFile('federation');
  const entry = { name: 'ours', metadata: host.url, certificate };
  const reloadWith = (changes = {}, more = {}) =>
    stile.reloadWith({ federations: [{ ...entry, ...changes }], ...more });
  await stile.reloadWith();
  await reloadWith();
  await eventually(async () => assert.equal(await stile.metric(PARTIES), 1));
  return { host, certificate, reloadWith };
}

test('a federation whose entry is the same is neither fetched nor read again', async (t) => {
  const { host, reloadWith } = await startFederation(t);
  const { earlier } = await reloadWith({}, { contact: 'a@example.org' });
  assert.deepEqual(
    earlier.map(({ msg }) => msg),
    ['reloading'],
  );
  assert.ok((await logIn()).received.authnClass);
  assert.deepEqual(host.statuses, [200]);
});

test('new terms apply to the stored copy, even while its host is down', async (t) => {
  const { host, reloadWith } = await startFederation(t);
  host.handler = (_req, res) => res.writeHead(503).end();
  assert.equal((await reloadWith({ exclude: [world.homes.saml.id] })).msg, 'reloaded');
  assert.equal(await stile.metric(PARTIES), 0);
});

test('an address or a certificate that does not work replaces none that does', async (t) => {
  const { host, certificate, reloadWith } = await startFederation(t);
  host.handler = (_req, res) => res.writeHead(404).end();
  assert.match((await reloadWith({ metadata: `${host.url}?moved` })).cause, /status 404/);
  host.handler = undefined;
  writeFileSync(certificate, readFileSync(await certificateFile('another')));
  assert.match((await reloadWith()).cause, /^federations\.ours: /);
  assert.ok((await logIn()).received.authnClass);
});

test('nothing refreshes a federation that was removed, or whose reload failed', async (t) => {
  const { host, reloadWith } = await startFederation(t, { cacheDuration: 'PT1S' });
  await reloadWith({ exclude: ['urn:other'] });
  const faulty = [{ name: 'faulty', saml: { metadata: world.configFile } }];
  assert.equal((await reloadWith({}, { services: faulty })).level, 'error');
  await stile.reloadWith();
  assert.equal(await stile.metric(PARTIES), undefined);
  const fetched = host.statuses.length;
  await sleep(1500);
  assert.equal(host.statuses.length, fetched);
});

test('what was discovered of an OIDC home is kept', async (t) => {
  const home = world.homes.oidc;
  await logIn(home);
  await stile.reloadWith();
  home.behaviour.outage = 'down';
  t.after(world.reset);
  const page = await world
    .browser(world.person(home))
    .logIn(world.services.saml, {}, { stopAt: home.id });
  assert.ok(page.next, String(page));
});

test('counters and rate limits go on counting', async () => {
  const begin = async () => (await fetch(`${world.baseUrl}/saml/idp/sso`)).status;
  const TIMED = 'stile_request_seconds_count{route="saml/idp"}';
  // A new minute may begin between any two steps, but not twice in a row.
  for (let attempt = 1; ; attempt++) {
    while ((await begin()) !== 429);
    const counted = await stile.metric(TIMED);
    await stile.reloadWith();
    assert.equal(await stile.metric(TIMED), counted);
    if ((await begin()) === 429) break;
    assert.equal(attempt, 1, 'the limit was forgotten');
  }
});

test('the embedded database runs on through a burst of signals, and the last edit counts', async (t) => {
  const { directory, env } = bareInstallation();
  const file = join(directory, 'stile.yaml');
  const embedded = await startReloading(file, { env });
  t.after(() => embedded.stop());
  const postmaster = () => readFileSync(join(directory, 'data/postgres/postmaster.pid'), 'utf8');
  const before = postmaster();
  const { pid } = embedded.logged().find(({ msg }) => msg === 'ready');

  for (let signals = 0; signals < 20; signals++) process.kill(pid, 'SIGHUP');
  await embedded.reloadWith({ contact: 'last@example.org' });
  await eventually(async () =>
    assert.match(await (await fetch(`${embedded.url}/saml/idp/metadata`)).text(), /last@example/),
  );
  assert.equal((await fetch(`${embedded.url}/readyz`)).status, 200);
  assert.equal(postmaster(), before);
  assert.equal(await embedded.stop(), 0);
});

test('every key is classed, and the guide lists those that need a restart', () => {
  const keys = Object.keys(configSchema.shape);
  assert.deepEqual(Object.keys(TAKES_EFFECT).sort(), keys.sort());
  const guide = readFileSync(new URL('../../docs/operations.md', import.meta.url), 'utf8');
  const [, listed] = /These keys need a restart: (.*?)\./s.exec(guide);
  assert.deepEqual(
    listed.match(/(?<=`)\w+(?=`)/g).sort(),
    keys.filter((key) => TAKES_EFFECT[key] === 'restart'),
  );
});
