import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const { saml, oidc } = world.services;
const person = world.person(world.homes.saml);

/** A restart also forgets the counts. */
const limitTo = (limits: object, trustedProxies: string[] = []) =>
  world.restart({ limits, trustedProxies });

function browserAt(forwardedFor: string) {
  return Object.assign(world.browser(), { headers: { 'x-forwarded-for': forwardedFor } });
}

/** Whether each of these clients, in turn, may begin a login. */
async function admitted(...clients: string[]) {
  const results = [];
  for (const client of clients) results.push((await browserAt(client).logIn(saml)).status === 200);
  return results;
}

test('logins over SAML, over OIDC and to the account page share one limit, which the page names', async () => {
  await limitTo({ loginsPerMinute: 3 });
  const beginEach = async () => [
    await world.browser().logIn(saml),
    await world.browser().logIn(oidc),
    await world.browser().open('/account'),
  ];
  for (const page of await beginEach()) assert.equal(page.name, 'organisation');
  for (const page of await beginEach()) {
    assert.deepEqual([page.status, page.problem], [429, 'too-many']);
    assert.equal(page.headers.get('retry-after'), '60');
    assert.match(page.text, /\b3\b/);
  }
  assert.match(world.logs.at(-1).cause, /more than 3 logins begun in a minute from 127\.0\.0\.1/);
});

test('another spelling of the address is no way round the limit', async () => {
  await limitTo({ loginsPerMinute: 1 });
  await world.browser().logIn(saml);
  for (const path of ['/SAML/idp/sso', '/saml/idp/sso/', '/oidc/Authorize/', '/account/']) {
    assert.equal((await world.browser().open(path)).problem, 'too-many', path);
  }
});

test('past the limit, a login that has begun finishes, and metadata and probes are served', async () => {
  await limitTo({ loginsPerMinute: 1 });
  const begun = await world.browser(person).logIn(saml, {}, { stopAt: '/saml/sp/acs' });
  assert.equal((await world.browser().logIn(saml)).problem, 'too-many');

  assert.ok((await begun.proceed()).received.subject);
  for (const path of ['/saml/idp/metadata', '/oidc/jwks', '/healthz', '/readyz']) {
    assert.equal((await world.browser().open(path)).status, 200, path);
  }
});

test('refused answers from homes of both protocols share one limit', async () => {
  await limitTo({ refusalsPerMinute: 2 });
  const deliverJunk = async () => [
    (await world.browser().post('/saml/sp/acs', { SAMLResponse: 'junk' })).problem,
    (await world.browser().open('/oidc/callback/oidc')).problem,
  ];
  assert.deepEqual(await deliverJunk(), ['bad-answer', 'bad-answer']);
  assert.deepEqual(await deliverJunk(), ['too-many', 'too-many']);
});

test('good answers do not count as refused', async () => {
  await limitTo({ refusalsPerMinute: 2 });
  const homes = Object.values(world.homes);
  for (const home of [...homes, ...homes]) {
    assert.ok((await world.browser(world.person(home)).logIn(saml)).received.subject);
  }
});

test('a forwarded address is ignored unless a configured proxy sent it', async () => {
  for (const proxies of [[], ['192.0.2.0/24']]) {
    await limitTo({ loginsPerMinute: 1 }, proxies);
    assert.deepEqual(await admitted('198.51.100.1', '198.51.100.2'), [true, false]);
  }
});

test('behind a configured proxy each client has a limit of its own', async () => {
  await limitTo({ loginsPerMinute: 1, refusalsPerMinute: 1 }, ['loopback']);
  const [one, other] = ['198.51.100.1', '198.51.100.2'];
  assert.deepEqual(await admitted(one, one, other), [true, false, true]);

  const junkFrom = async (client) => (await browserAt(client).open('/oidc/callback/oidc')).status;
  assert.deepEqual(
    [await junkFrom(one), await junkFrom(one), await junkFrom(other)],
    [400, 429, 400],
  );
});

test('what a client itself puts in front of its forwarded address is ignored', async () => {
  await limitTo({ loginsPerMinute: 1 }, ['loopback']);
  const disguises = ['203.0.113.1, 198.51.100.1', '203.0.113.2, 198.51.100.1'];
  assert.deepEqual(await admitted(...disguises), [true, false]);
});

test('the addresses of one IPv6 /56 are one client', async () => {
  await limitTo({ loginsPerMinute: 1 }, ['loopback']);
  const clients = ['2001:db8:0:1::1', '2001:db8:0:ff::2', '2001:db8:0:100::1'];
  assert.deepEqual(await admitted(...clients), [true, false, true]);
});

test('a port after a forwarded address makes no new client, nor hides a trusted proxy', async () => {
  await limitTo({ loginsPerMinute: 1 }, ['loopback', '203.0.113.9']);
  const same = ['192.0.2.2:50001', '192.0.2.2:50002', '192.0.2.2, 203.0.113.9:443'];
  assert.deepEqual(await admitted(...same, '192.0.2.3:50001'), [true, false, false, true]);
  const sameInIpv6 = ['[2001:db8::1]:50001', '[2001:db8::1]', '2001:db8::1:50002', '2001:db8::1'];
  assert.deepEqual(await admitted(...sameInIpv6), [true, false, false, false]);
});
