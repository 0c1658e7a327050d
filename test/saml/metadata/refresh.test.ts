import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { forgetCopy } from '../../../src/saml/metadata/refresh/copies.ts';
import { createFeed } from '../../../src/saml/metadata/refresh/feed.ts';
import { timeToRefresh } from '../../../src/saml/metadata/refresh/schedule.ts';
import { sourcesOf } from '../../../src/saml/metadata/refresh/sources.ts';
import {
  aggregateOf,
  certificateFile,
  fileWith,
  inDays,
  signed,
  startMetadataHost,
} from '../../support/aggregate.ts';
import { idOf, idp } from '../../support/entities.ts';
import { eventually } from '../../support/eventually.ts';
import { prepareOpening, settingsOf } from './opening.ts';

const { database, newPlatform, open } = await prepareOpening();

const host = await startMetadataHost();
after(() => host.close());
const federation = {
  name: 'federation',
  metadata: host.url,
  certificate: await certificateFile('federation'),
};

const edition = (name, attributes = {}, signing = {}) =>
  signed(aggregateOf([idp(name)], attributes), signing);
const GOOD = await edition('good');
const goDown = () => (host.handler = (_req, res) => res.writeHead(503).end());

const BAD_DOWNLOADS = [
  ['tampered', GOOD.replace('good.example', 'evil.example'), /changed after/],
  ['cut short', GOOD.slice(0, -100), /not well-formed/],
  ['unsigned', aggregateOf([idp('evil')]), /not signed/],
  ['foreign', await edition('evil', {}, { signer: 'stranger' }), /pinned certificate/],
  ['expired', await edition('old', { validUntil: inDays(-1) }), /expired at/],
  ['older', await edition('old', { validUntil: inDays(6) }), /older than/],
  ['undated', await edition('old', { validUntil: undefined }), /older than/],
  ['empty', await signed(aggregateOf([])), /no usable entity/],
];

/** One server's feed, refreshed once, and after that only when the test says so. */
async function replica(changes = {}) {
  const platform = newPlatform();
  const [source] = sourcesOf(settingsOf({ federations: [{ ...federation, ...changes }] }));
  const feed = createFeed(platform, source);
  await feed.refresh();
  return { ...feed, ...platform, ids: () => [...feed.state.parties.homes.keys()] };
}

beforeEach(async () => {
  Object.assign(host, { document: GOOD, handler: undefined, statuses: [] });
  await database.run(sql`DELETE FROM metadata_copies`);
});

test('a new edition replaces the old one whole, and an unchanged one is not sent again', async () => {
  const server = await replica();
  const { parties } = server.state;
  await server.refresh();
  assert.equal(server.state.parties, parties);
  host.document = await edition('new');
  await server.refresh();
  assert.deepEqual(server.ids(), [idOf('new')]);
  await replica();
  assert.deepEqual(host.statuses, [200, 304, 200, 304]);
});

for (const [what, document, fault] of BAD_DOWNLOADS) {
  test(`after a download that is ${what}, the last good copy stays, also for a new replica`, async () => {
    const running = await replica();
    host.document = document;
    await running.refresh();
    for (const server of [running, await replica()]) {
      assert.deepEqual(server.ids(), [idOf('good')]);
      assert.match(server.lines.find(({ level }) => level === 'error').cause, fault);
    }
  });
}

test('the time of publication decides what is older, where both editions have one', async () => {
  host.document = await edition('first', { createdAt: inDays(-2), validUntil: inDays(14) });
  const server = await replica();
  host.document = await edition('second', { createdAt: inDays(-1), validUntil: inDays(5) });
  await server.refresh();
  host.document = await edition('older', { createdAt: inDays(-3), validUntil: inDays(30) });
  await server.refresh();
  assert.deepEqual(server.ids(), [idOf('second')]);
});

test('a replica that cannot download takes up what another has', async () => {
  const [one, other] = [await replica(), await replica()];
  host.document = await edition('new');
  await one.refresh();
  goDown();
  await other.refresh();
  assert.deepEqual(other.ids(), [idOf('new')]);
});

test('a slow download does not overwrite the newer copy of a faster replica', async () => {
  const [slow, fast] = [await replica(), await replica()];
  const [middle, newest] = [await edition('middle'), await edition('newest')];
  host.handler = async (_req, res) => {
    Object.assign(host, { handler: undefined, document: newest });
    await fast.refresh();
    res.end(middle);
  };
  await slow.refresh();
  goDown();
  assert.deepEqual((await replica()).ids(), [idOf('newest')]);
});

test('a stored copy is used only under the settings that accepted it', async () => {
  host.document = await edition('good', {}, { sha1: true });
  await replica({ allowSha1: true });
  goDown();
  const idsWith = async (changes) => (await replica({ allowSha1: true, ...changes })).ids();
  assert.deepEqual(await idsWith({ certificate: await certificateFile('stranger') }), []);
  assert.deepEqual(await idsWith({ allowSha1: false }), []);
  assert.deepEqual(await idsWith({ metadata: `${host.url}?other` }), []);
  assert.deepEqual(await idsWith({ exclude: [idOf('good')] }), []);
  const during = await certificateFile('stranger', 'federation');
  assert.deepEqual(await idsWith({ certificate: during }), [idOf('good')]);
});

test('a copy that the database has lost is stored again, and none older takes its place', async () => {
  const server = await replica();
  await forgetCopy(database, 'federations.federation');
  host.document = await edition('old', { validUntil: inDays(6) });
  await server.refresh();
  assert.deepEqual(server.ids(), [idOf('good')]);
  host.document = GOOD;
  await server.refresh();
  goDown();
  assert.deepEqual((await replica()).ids(), [idOf('good')]);
});

test('a copy that is in use is kept from the sweep', async () => {
  const server = await replica();
  server.clock.advance(200 * DAY);
  await server.refresh();
  const copy = await database.first(sql`SELECT expires_at FROM metadata_copies`);
  assert.ok(copy.expires_at > server.clock());
});

test('a copy that expires is a failure, though the host says nothing has changed', async () => {
  const server = await replica();
  server.clock.advance(7 * DAY);
  await server.refresh();
  assert.match(server.state.fault, /expired at/);
});

test('a large aggregate is verified, stored and restored like a small one', async () => {
  const members = Array.from({ length: 250 }, (_, n) => idp(`n${n}`));
  host.document = await signed(aggregateOf(members));
  const server = await replica();
  assert.deepEqual(
    server.ids(),
    members.map((_, n) => idOf(`n${n}`)),
  );
  host.document = host.document.replace('n249.example', 'evil.example');
  const restarted = await replica();
  assert.match(restarted.state.fault, /changed after/);
  assert.deepEqual(restarted.ids(), server.ids());
});

test('a federation and a single URL refresh by themselves, and metrics show a failure', async (t) => {
  const single = await startMetadataHost(idp('before', 'cacheDuration="PT1S"'));
  t.after(() => single.close());
  host.document = await edition('good', { cacheDuration: 'PT1S' });
  const lists = {
    identityProviders: [{ name: 'single', saml: { metadata: single.url } }],
    federations: [federation],
  };
  const trust = await open(t, lists);
  await eventually(() => assert.deepEqual(trust.homeIds(), [idOf('before'), idOf('good')]));

  single.document = idp('after');
  goDown();
  await eventually(async () => {
    assert.deepEqual(trust.homeIds(), [idOf('after'), idOf('good')]);
    const metrics = await trust.metrics.registry.metrics();
    assert.match(metrics, /refresh_failures{source="federations.federation"} [1-9]/);
    assert.match(metrics, /refresh_failures{source="identityProviders.single"} 0/);
    assert.match(metrics, /days_left{source="federations.federation"} 6\.9/);
    assert.match(metrics, /parties{source="federations.federation"} 1/);
  });

  single.handler = host.handler = () => undefined;
  assert.deepEqual((await open(t, lists)).homeIds(), [idOf('after'), idOf('good')]);
});

test('a host that hangs holds up neither the start, nor other parties, nor the stop', async (t) => {
  host.handler = () => undefined;
  const trust = await open(t, {
    identityProviders: [{ name: 'local', saml: { metadata: fileWith(idp('local')) } }],
    federations: [federation],
  });
  assert.deepEqual(trust.homeIds(), [idOf('local')]);
  await trust.stop();
  assert.deepEqual(
    trust.lines.filter(({ level }) => level === 'error'),
    [],
  );
});

test('a refresh is due by cacheDuration, well before expiry, and soon after a failure', () => {
  const due = (lifetime, failures = 0) => timeToRefresh({ lifetime, failures }, HOUR, 0);
  assert.equal(due({}), HOUR);
  assert.equal(due({ cacheDuration: DAY }), HOUR);
  assert.equal(due({ cacheDuration: 10 * MINUTE }), 10 * MINUTE);
  assert.equal(due({ cacheDuration: 0 }), SECOND);
  assert.equal(due({ validUntil: 20 * MINUTE }), 10 * MINUTE);
  assert.deepEqual(
    [1, 2, 50].map((failures) => due({}, failures)),
    [5 * SECOND, 10 * SECOND, HOUR],
  );
  assert.equal(due(undefined, 50), 5 * MINUTE);
  assert.equal(due({ validUntil: -1 }, 50), 5 * MINUTE);
});
