import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { DAY, HOUR } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { sweep } from '../../../src/platform/postgres/sweep.ts';
import { startWorld } from '../../support/world.ts';
import { codeFor, OFFLINE, refresh, userinfo } from './code-flow.ts';

const broken = await listenOnLoopback((req, res) => {
  if (req.url === '/failing') res.writeHead(500).end();
});
const toldAt = (backchannelLogoutUri) => ({ protocol: 'oidc', oidc: { backchannelLogoutUri } });
const world = await startWorld({
  homes: { saml: null },
  services: {
    other: { protocol: 'oidc', pairwise: true },
    deaf: toldAt(undefined),
    failing: toldAt(`${broken.url}/failing`),
    hanging: toldAt(`${broken.url}/hanging`),
  },
});
after(() => Promise.all([world.close(), broken.close()]));
beforeEach(() => world.reset());

const { oidc: service, saml, other, deaf, failing, hanging } = world.services;
const STAY = { post_logout_redirect_uri: undefined };

async function loggedIn(client = service, ask = {}) {
  const browser = world.browser(world.person(world.homes.oidc));
  const { received } = await browser.logIn(client, ask);
  const logOut = async (params = {}) => browser.send(await client.logoutRequest(received, params));
  return { browser, received, logOut };
}

/** With a session, Stile answers without sending the browser home. */
async function hasSession(browser) {
  const page = await browser.logIn(service, {}, { stopAt: world.homes.oidc.url });
  return page.name === 'received';
}

test('logout ends the session for both protocols, and returns with the state', async () => {
  const { browser, logOut } = await loggedIn();
  await browser.logIn(saml);
  assert.ok(await hasSession(browser));
  assert.equal((await logOut({ state: 'a b&c' })).url, `${service.postLogoutUri}?state=a+b%26c`);
  assert.ok(!(await hasSession(browser)));
  assert.ok((await browser.logIn(saml, {}, { stopAt: world.homes.oidc.url })).next);
});

for (const [protocol, asker] of Object.entries({ OIDC: service, SAML: saml })) {
  test(`logout over ${protocol} tells each OIDC service its own sub and sid`, async () => {
    const { browser, received } = await loggedIn(asker);
    const { claims } = (await browser.logIn(other)).received;
    await browser.send(await asker.logoutRequest(received));
    assert.equal(other.logouts.length, 1);
    const [{ sub, sid, events, jti, nonce }] = other.logouts;
    assert.deepEqual([sub, sid, nonce], [claims.sub, claims.sid, undefined]);
    assert.deepEqual(events, { 'http://schemas.openid.net/event/backchannel-logout': {} });
    assert.ok(jti);
  });
}

for (const [who, asker] of Object.entries({ SAML: saml, 'a client with no back channel': deaf })) {
  test(`logout by ${who} ends the session's codes and tokens, and its own offline access only`, async () => {
    const { browser, logOut } = await loggedIn(asker);
    const { tokens } = (await browser.logIn(deaf, OFFLINE)).received;
    const others = (await browser.logIn(other, OFFLINE)).received.tokens;
    const online = (await browser.logIn(service)).received.tokens;
    const { redeem } = await codeFor(browser, service);
    const elsewhere = (await world.browser(browser.person).logIn(deaf, OFFLINE)).received;

    await logOut();
    assert.equal((await refresh(deaf, tokens)).status, asker === deaf ? 400 : 200);
    assert.equal((await refresh(other, others)).status, 200);
    assert.equal((await userinfo(other, others.access_token)).status, 200);
    assert.equal((await userinfo(service, online.access_token)).status, 401);
    assert.equal((await redeem()).body.error, 'invalid_grant');
    assert.equal((await refresh(deaf, elsewhere.tokens)).status, 200);
  });
}

test('a client with a back channel also ends its own offline access by logging out', async () => {
  const { received, logOut } = await loggedIn(service, OFFLINE);
  await logOut();
  assert.equal((await refresh(service, received.tokens)).body.error, 'invalid_grant');
});

const passively = async (browser, client) =>
  (await browser.logIn(client, { passive: true })).received.refusal ?? 'answered';

for (const [protocol, asker] of Object.entries({ OIDC: service, SAML: saml })) {
  for (const [which, wait] of Object.entries({ 'a live': 0, 'an expired': 2 * HOUR })) {
    test(`after ${protocol} logout of ${which} session, passive logins wait for the user`, async () => {
      const { browser, logOut } = await loggedIn(asker);
      world.clock.advance(wait);
      await sweep(world.database, world.clock(), 365);
      await logOut();
      assert.equal(await passively(browser, service), 'needs-interaction');
      assert.equal(await passively(browser, saml), 'needs-interaction');
      await browser.logIn(service);
      assert.equal(await passively(browser, saml), 'answered');
    });
  }
}

test('a session that merely expired is renewed passively at home', async () => {
  const { browser } = await loggedIn();
  world.clock.advance(2 * HOUR);
  assert.equal(await passively(browser, service), 'answered');
});

test('logging out everywhere stops passive logins in the other browsers', async () => {
  const { browser } = await loggedIn();
  world.homes.oidc.behaviour.kind = 'mfa';
  await (await world.browser(browser.person).open('/account')).submit({}, 'everywhere');
  assert.equal(await passively(browser, service), 'needs-interaction');
});

test('a passive login that is under way does not undo a logout', async () => {
  const { browser, logOut } = await loggedIn();
  world.clock.advance(2 * HOUR);
  const underWay = await browser.logIn(service, { passive: true }, { stopAt: '/oidc/callback' });
  await logOut();
  assert.equal((await underWay.proceed()).received.error, 'login_required');
  assert.equal(await passively(browser, service), 'needs-interaction');
});

test('logging out everywhere ends offline access whose session has long expired', async () => {
  const { browser, received } = await loggedIn(service, OFFLINE);
  world.clock.advance(DAY);
  await world.database.run(sql`DELETE FROM sessions WHERE expires_at < ${new Date(world.clock())}`);
  assert.equal((await refresh(service, received.tokens)).status, 200);
  world.homes.oidc.behaviour.kind = 'mfa';
  await (await browser.open('/account')).submit({}, 'everywhere');
  assert.equal((await refresh(service, received.tokens)).body.error, 'invalid_grant');
});

test('a logout posted from another site finds the session', async () => {
  const { browser, received } = await loggedIn();
  const fields = { id_token_hint: received.tokens.id_token };
  const page = await browser.send({
    method: 'POST',
    url: '/oidc/logout',
    fields,
    from: service.url,
  });
  assert.equal(page.name, 'logged-out');
  assert.ok(!(await hasSession(browser)));
});

test('an ID token that has expired still serves as the hint', async () => {
  const { browser, logOut } = await loggedIn(service, { responseType: 'id_token' });
  for (let step = 0; step < 4; step++) {
    world.clock.advance(HOUR / 2);
    assert.ok(await hasSession(browser));
  }
  assert.equal((await logOut()).name, 'service-logged-out');
  assert.ok(!(await hasSession(browser)));
});

test('without a hint the user is asked, and only their own form counts', async () => {
  const { browser, logOut } = await loggedIn();
  const question = await logOut({ id_token_hint: undefined, client_id: service.id, state: 's' });
  assert.equal(question.name, 'logout-confirm');
  assert.equal((await question.submit({ csrf: 'guessed' })).problem, 'stale-form');
  const elsewhere = { post_logout_redirect_uri: other.postLogoutUri };
  assert.equal((await question.submit(elsewhere)).problem, 'unregistered-address');
  assert.ok(await hasSession(browser));

  assert.equal((await question.submit()).url, `${service.postLogoutUri}?state=s`);
  assert.ok(!(await hasSession(browser)));
});

test("someone else's ID token ends no session by itself", async () => {
  const [victim, stranger] = [await loggedIn(), await loggedIn()];
  const request = await service.logoutRequest(stranger.received);
  assert.equal((await victim.browser.send(request)).name, 'logout-confirm');
  assert.equal((await world.browser().send(request)).name, 'service-logged-out');
  assert.ok(await hasSession(victim.browser));
  assert.ok(await hasSession(stranger.browser));
});

test('an address that no named client vouches for is not followed', async () => {
  const { logOut } = await loggedIn();
  const question = await logOut({ id_token_hint: undefined });
  assert.equal((await question.submit()).name, 'logged-out');
});

test('a faulty request gets a page and ends nothing', async () => {
  const { browser, received, logOut } = await loggedIn();
  const [header, payload] = received.tokens.id_token.split('.');
  const foreignSignature = (await loggedIn()).received.tokens.id_token.split('.')[2];
  const unsigned = Buffer.from('{"alg":"none"}').toString('base64url');
  for (const [params, problem] of [
    [{ id_token_hint: `${header}.${payload}.${foreignSignature}` }, 'bad-logout'],
    [{ id_token_hint: `${unsigned}.${payload}.` }, 'bad-logout'],
    [{ client_id: other.id }, 'bad-logout'],
    [{ id_token_hint: undefined, client_id: 'nobody' }, 'unknown-service'],
    [{ post_logout_redirect_uri: service.redirectUri }, 'unregistered-address'],
  ]) {
    assert.equal((await logOut(params)).problem, problem);
  }
  assert.ok(await hasSession(browser));
});

for (const [which, untold] of Object.entries({
  'speaks SAML': saml,
  'has no back channel': deaf,
  'answers with an error': failing,
  hangs: hanging,
})) {
  test(`the user is warned when a service that ${which} was not told`, async () => {
    const complete = await (await loggedIn(deaf)).logOut(STAY);
    const { browser, logOut } = await loggedIn();
    await browser.logIn(untold);
    const partial = await logOut(STAY);
    assert.deepEqual([complete.name, partial.name], ['logged-out', 'logged-out']);
    assert.notEqual(partial.text, complete.text);
    assert.equal(service.logouts.length, 1);
    assert.ok(!(await hasSession(browser)));
  });
}
