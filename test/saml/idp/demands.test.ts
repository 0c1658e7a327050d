import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { HOUR, MINUTE } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({
  homes: { oidc: null, other: { protocol: 'saml' } },
  services: { oidc: null },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml: home, other } = world.homes;
const service = world.services.saml;

const newBrowser = () => world.browser(world.person(home));
const received = async (ask, browser = newBrowser()) =>
  (await browser.logIn(service, ask)).received;

for (const [comparison, classes, expected] of [
  [undefined, [MFA], MFA],
  ['exact', [PPT, MFA], PPT],
  ['minimum', [MFA], MFA],
  ['better', [PPT], MFA],
  ['better', [MFA], 'NoAuthnContext'],
  ['maximum', [PPT], PPT],
  ['maximum', [MFA], MFA],
  ['exact', ['urn:unknown'], 'NoAuthnContext'],
  ['exact', [''], 'NoAuthnContext'],
]) {
  const short = (name) => name.replace(/.*[:/]/, '');
  test(`${comparison ?? 'no comparison'} with [${classes.map(short)}] gives ${short(expected)}`, async () => {
    home.behaviour = { kind: 'mfa', says: { authnClass: MFA } };
    const { authnClass, error } = await received({ comparison, classes });
    assert.equal(authnClass ?? error, expected);
  });
}

test('a password session does not meet "better" than a password, or a "minimum" of MFA', async () => {
  for (const ask of [
    { comparison: 'better', classes: [PPT] },
    { comparison: 'minimum', classes: [MFA] },
  ]) {
    const page = await newBrowser().logIn(service, ask);
    assert.equal(page.name, 'mfa-impossible');
    assert.equal((await page.submit()).received.error, 'NoAuthnContext');
  }
});

test('a cancelled login gives AuthnFailed, with the RelayState', async () => {
  const page = await world.browser().logIn(service, { state: 'kept' });
  const { error, state } = (await page.cancel()).received;
  assert.deepEqual([error, state], ['AuthnFailed', 'kept']);
});

test('AuthnInstant stays the time of the login, until ForceAuthn repeats it', async () => {
  const browser = newBrowser();
  const { authTime } = await received({}, browser);
  world.clock.advance(10 * MINUTE);
  assert.equal((await received({}, browser)).authTime, authTime);
  assert.ok((await received({ forced: true }, browser)).authTime >= authTime + 10 * MINUTE);
  assert.deepEqual(
    home.requests.map(({ forced }) => forced),
    [false, true],
  );
});

test('a home that answers ForceAuthn with an old login gives AuthnFailed', async () => {
  home.behaviour = { says: { authTime: world.clock() - HOUR } };
  assert.equal((await received({ forced: true })).error, 'AuthnFailed');
});

test('IsPassive shows no page: it is passed home, and gives NoPassive or the session', async () => {
  const browser = newBrowser();
  assert.equal((await received({ passive: true, hints: [home.id] }, browser)).error, 'NoPassive');
  assert.deepEqual([browser.shown, home.requests[0].passive], [['received'], true]);
  await received({}, browser);
  assert.equal((await received({ passive: true }, browser)).authnClass, PPT);
  assert.equal((await received({ passive: true, classes: [MFA] }, browser)).error, 'NoPassive');
});

test('a request that names its subject gets that very name, or UnknownPrincipal', async () => {
  const browser = newBrowser();
  const { subject, nameId } = await received({}, browser);
  for (const name of [subject, nameId.value]) {
    assert.equal((await received({ subject: name }, browser)).nameId.value, name);
  }
  assert.equal((await received({ subject })).error, 'UnknownPrincipal');
});

test('an IDPList skips discovery, and passes over entries that are not known', async () => {
  const page = await world.browser().logIn(service, { hints: ['urn:unknown', other.id] });
  assert.deepEqual([page.name, other.requests.length], ['home-login', 1]);
});

test('an IDPList with no known entry gives NoSupportedIDP', async () => {
  assert.equal((await received({ hints: ['urn:unknown'] })).error, 'NoSupportedIDP');
});

test('a hint in the address skips discovery, but does not bind', async () => {
  const hinted = async (name, value) => {
    const { url } = await service.request({});
    return world.browser().open(`${url}&${name}=${encodeURIComponent(value)}`);
  };
  await hinted('aarc_idp_hint', other.id);
  await hinted('idphint', ['urn:unknown', other.id].map(encodeURIComponent).join(','));
  assert.equal(other.requests.length, 2);
  assert.equal((await hinted('idphint', 'urn:unknown')).name, 'organisation');
});

test('ProxyCount 0 gives ProxyCountExceeded, and 1 lets the login go home', async () => {
  assert.equal((await received({ proxyCount: 0 })).error, 'ProxyCountExceeded');
  assert.equal((await received({ proxyCount: 1 })).authnClass, PPT);
});
