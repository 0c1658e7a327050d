import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';
import { fromBase64, removing, replacing, setting, toBase64 } from '../edits.ts';
import { assertProblem, hasSession } from '../outcomes.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: {
    posted: {
      protocol: 'saml',
      standIn: { editMetadata: replacing('HTTP-Redirect', 'HTTP-POST') },
    },
    deaf: { protocol: 'saml', standIn: { editMetadata: removing('SingleLogoutService') } },
  },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml: service, oidc, posted, deaf } = world.services;

async function loggedIn(at = service, ask = {}) {
  const browser = world.browser(world.person(world.homes.saml));
  const { received } = await browser.logIn(at, ask);
  const request = (sending = {}) => at.logoutRequest(received, sending);
  return {
    browser,
    received,
    request,
    logOut: async (sending = {}) => browser.send(await request(sending)),
  };
}

const lastStatus = (at = service) => at.logouts.at(-1).status;

for (const binding of ['redirect', 'post']) {
  test(`a signed request by ${binding} ends the session, and gets a signed answer`, async () => {
    const { browser, logOut } = await loggedIn();
    await logOut({ binding, state: "it's kept ~" });
    assert.deepEqual([lastStatus(), service.logouts[0].state], [['Success'], "it's kept ~"]);
    assert.equal(await hasSession(world, browser), false);
  });

  test(`a request by ${binding} without an index ends the browser's session`, async () => {
    const { browser, logOut } = await loggedIn();
    await logOut({ binding, editXml: removing('SessionIndex') });
    assert.equal(await hasSession(world, browser), false);
  });

  test(`an unsigned request by ${binding} ends nothing until the user confirms it`, async () => {
    const { browser, logOut } = await loggedIn();
    const page = await logOut({ binding, signed: false });
    assert.equal(page.name, 'logout-confirm');
    assert.equal(await hasSession(world, browser), true);
    await page.submit();
    assert.deepEqual(lastStatus(), ['Success']);
    assert.equal(await hasSession(world, browser), false);
  });
}

test('a transient NameID names its session too', async () => {
  const { browser, logOut } = await loggedIn(service, {
    nameIdFormat: 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient',
  });
  await logOut();
  assert.equal(await hasSession(world, browser), false);
});

test('a signed request needs no cookie, as in a frame', async () => {
  const { browser, request } = await loggedIn();
  await world.browser().send(await request());
  assert.equal(await hasSession(world, browser), false);
});

test('OIDC services are told, and the logout is whole', async () => {
  const { browser, logOut } = await loggedIn();
  await browser.logIn(oidc);
  await logOut();
  assert.deepEqual([oidc.logouts.length, lastStatus()], [1, ['Success']]);
});

test('with another SAML service in the session, the logout is partial', async () => {
  const { browser, logOut } = await loggedIn();
  await browser.logIn(posted);
  await logOut();
  assert.deepEqual(lastStatus(), ['Success', 'PartialLogout']);
});

test('the answer goes by the binding in metadata, or is a page if there is none', async () => {
  const { browser, logOut } = await loggedIn(posted);
  await logOut();
  assert.deepEqual([browser.history.at(-1).method, lastStatus(posted)], ['POST', ['Success']]);
  assert.equal((await (await loggedIn(deaf)).logOut()).name, 'logged-out');
});

test('the index of an ended session succeeds, and leaves the next session alone', async () => {
  const { browser, logOut } = await loggedIn();
  await logOut();
  await browser.logIn(service);
  await logOut();
  assert.deepEqual(lastStatus(), ['Success']);
  assert.equal(await hasSession(world, browser), true);
});

test('a request for another person ends nothing', async () => {
  const [mine, theirs] = [await loggedIn(), await loggedIn()];
  await mine.browser.send(await theirs.request({ editXml: removing('SessionIndex') }));
  assert.deepEqual(lastStatus(), ['Requester', 'UnknownPrincipal']);
  assert.equal(await hasSession(world, mine.browser), true);
});

test("a service cannot end a session by another service's index", async () => {
  const { browser, received } = await loggedIn();
  await browser.send(
    await posted.logoutRequest({ ...received, nameId: { value: received.subject } }),
  );
  assert.equal(await hasSession(world, browser), true);
});

test("an unsigned request cannot end another browser's session", async () => {
  const [victim, attacker] = [await loggedIn(), await loggedIn()];
  await attacker.browser.send(await victim.request({ signed: false }));
  assert.deepEqual(lastStatus(), ['Requester', 'RequestDenied']);
  assert.equal(await hasSession(world, victim.browser), true);
});

test('a confirmation needs the token of its browser, and a request that Stile has read', async () => {
  const { browser, logOut } = await loggedIn();
  const page = await logOut({ signed: false });
  assert.equal((await page.submit({ csrf: 'guess' })).problem, 'stale-form');
  assertProblem(
    world,
    await page.submit({ request: '{"signed":true}' }),
    'bad-logout',
    /confirmation/,
  );
  assert.equal(await hasSession(world, browser), true);
});

test('a request that was changed after signing ends nothing', async () => {
  const { browser, request } = await loggedIn();
  const step = await request({ binding: 'post' });
  step.fields.SAMLRequest = toBase64(removing('SessionIndex')(fromBase64(step.fields.SAMLRequest)));
  assertProblem(world, await browser.send(step), 'bad-logout', /changed after signing/);
  assert.equal(await hasSession(world, browser), true);
});

test('a request that is old, past its end or from the future ends nothing', async () => {
  const { browser, logOut } = await loggedIn();
  for (const [name, minutes, cause] of [
    ['IssueInstant', -9, /expired/],
    ['NotOnOrAfter', -4, /expired/],
    ['IssueInstant', 4, /future/],
  ]) {
    const editXml = setting(
      'LogoutRequest',
      name,
      new Date(world.clock() + minutes * MINUTE).toISOString(),
    );
    assertProblem(world, await logOut({ editXml }), 'bad-logout', cause);
  }
  assert.equal(await hasSession(world, browser), true);
});
