import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { credentials } from '../../support/credentials.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({
  homes: { saml: null, other: { protocol: 'oidc' } },
  services: { saml: null },
});
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: home, other } = world.homes;
const service = world.services.oidc;
const newBrowser = (at = home) => world.browser(world.person(at));
const upToCallback = (browser) => browser.logIn(service, {}, { stopAt: '/oidc/callback/' });

async function assertRefused(browser, page, problem, cause) {
  assert.equal(page.problem, problem, String(page));
  const lines = world.logs.filter(({ reference }) => reference === page.reference);
  assert.match(JSON.stringify(lines), cause);
  const cookies = await browser.jar.getCookies(world.baseUrl);
  assert.ok(!cookies.some(({ key }) => key === 'stile_session'));
}

const encode = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');
const decode = (part) => JSON.parse(Buffer.from(part, 'base64url').toString());
const claims = (changes) => ({ editClaims: (said) => ({ ...said, ...changes(said) }) });
const callback = (changes) => ({ editCallback: (params) => ({ ...params, ...changes }) });
const token = (edit) => ({ editIdToken: (jwt) => edit(...jwt.split('.')).join('.') });
const { privateKey: strangeKey } = await credentials('a stranger');

for (const [fault, [behaviour, cause]] of Object.entries({
  'an ID token whose acr was raised after signing': [
    token((header, body, signature) => [header, encode({ ...decode(body), acr: MFA }), signature]),
    /signature verification failed/,
  ],
  'an ID token without its signature': [token((header, body) => [header, body, '']), /signature/],
  'an ID token with alg=none': [token((_, body) => [encode({ alg: 'none' }), body, '']), /alg/],
  'an ID token signed with the client secret': [
    token((_, body) => {
      const signed = `${encode({ alg: 'HS256' })}.${body}`;
      return [signed, createHmac('sha256', home.secret).update(signed).digest('base64url')];
    }),
    /alg/,
  ],
  'an ID token signed with an unpublished key': [
    { signing: { credentials: await credentials('a stranger') } },
    /no applicable key/,
  ],
  'an ID token signed with another key under a published kid': [
    { signing: { credentials: { ...home.credentials, privateKey: strangeKey } } },
    /signature verification failed/,
  ],
  "an ID token signed with another home's key": [
    { signing: { credentials: other.credentials } },
    /no applicable key/,
  ],
  'an ID token that is no JWT': [{ editIdToken: () => 'a.b.c' }, /parse/],
  'no ID token': [{ editIdToken: () => '' }, /id_token/],
  'another issuer in the ID token': [claims(() => ({ iss: other.id })), /iss/],
  'another audience': [claims(() => ({ aud: 'someone-else' })), /aud/],
  'a second audience that it was issued to': [
    claims(() => ({ aud: ['stile', 'someone-else'], azp: 'someone-else' })),
    /azp/,
  ],
  'a wrong nonce': [claims(() => ({ nonce: 'of another request' })), /nonce/],
  'no nonce': [claims(() => ({ nonce: undefined })), /nonce/],
  'an expired ID token': [claims(({ iat }) => ({ exp: iat - 200 })), /exp/],
  'an ID token that is not valid yet': [claims(({ iat }) => ({ nbf: iat + 3600 })), /nbf/],
  'a login in the future': [claims(({ iat }) => ({ auth_time: iat + 3600 })), /future/],
  'an auth_time that is no number': [claims(() => ({ auth_time: 'now' })), /auth_time/],
  'no sub': [claims(() => ({ sub: undefined })), /sub/],
  'userinfo about someone else': [
    { editUserinfo: (said) => ({ ...said, sub: 'someone-else' }) },
    /userinfo.*sub/,
  ],
  'another issuer beside the code': [callback({ iss: other.id }), /iss/],
  'no issuer beside the code': [callback({ iss: undefined }), /iss/],
  'another issuer beside an error': [callback({ error: 'access_denied', iss: other.id }), /iss/],
  'no state': [callback({ state: undefined }), /no state/],
  'no code': [callback({ code: undefined }), /code/],
  'a code that home did not issue': [callback({ code: 'made-up' }), /invalid_grant/],
})) {
  test(`an answer with ${fault} gets a page, a log line and no session`, async () => {
    home.behaviour = behaviour;
    const browser = newBrowser();
    await assertRefused(browser, await browser.logIn(service), 'bad-answer', cause);
  });
}

test('an answer to no request of ours is refused', async () => {
  home.behaviour = callback({ state: `_${'0'.repeat(40)}` });
  const browser = newBrowser();
  await assertRefused(browser, await browser.logIn(service), 'login-gone', /no request/);
});

test('an empty sub names nobody', async () => {
  const blank = (said) => ({ ...said, sub: ' ' });
  home.behaviour = { editClaims: blank, editUserinfo: blank };
  const browser = newBrowser();
  await assertRefused(browser, await browser.logIn(service), 'no-identifier', /no identifier/);
});

test('an answer works once', async () => {
  const held = await upToCallback(newBrowser());
  assert.equal((await held.proceed()).received.authnClass, PPT);
  assert.equal((await held.proceed()).problem, 'login-gone');
  assert.equal(service.received.length, 1);
});

test('an answer delivered by another browser is refused before its code is spent', async () => {
  const held = await upToCallback(newBrowser());
  const stranger = newBrowser();
  await upToCallback(stranger);
  await assertRefused(stranger, await stranger.send(held.next), 'other-browser', /another browser/);
  assert.equal((await held.proceed()).received.authnClass, PPT);
});

test("a stolen code is of no use in the thief's own login", async () => {
  const stolen = new URL((await upToCallback(newBrowser())).next.url).searchParams.get('code');
  home.behaviour = callback({ code: stolen });
  const thief = newBrowser();
  await assertRefused(thief, await thief.logIn(service), 'bad-answer', /invalid_grant/);
});

test('an answer from another home than the one asked is refused', async () => {
  const browser = newBrowser();
  // The home that was asked passes the request on, as if Stile had sent it to the other.
  const asked = new URL((await browser.logIn(service, {}, { stopAt: home.url })).next.url);
  asked.searchParams.set('redirect_uri', `${world.baseUrl}/oidc/callback/other`);
  const page = await browser.open(`${other.url}/authorize${asked.search}`);
  await assertRefused(browser, page, 'bad-answer', /request to another home/);
});

test('a callback that no home has is not found', async () => {
  assert.equal((await newBrowser().open('/oidc/callback/nobody?code=a&state=b')).status, 404);
});

test('a home whose clock is two minutes off is believed', async () => {
  for (const off of [
    claims(({ iat }) => ({ exp: iat - 120 })),
    claims(({ iat }) => ({ nbf: iat + 120, iat: iat + 120 })),
  ]) {
    home.behaviour = off;
    assert.equal((await newBrowser().logIn(service)).received.authnClass, PPT);
  }
});

test('a home may change its key from one login to the next', async () => {
  const first = await credentials('a new key');
  for (const next of [
    other.credentials,
    first,
    { certificate: first.certificate, privateKey: strangeKey },
    await credentials('a new curve', 'ec'),
  ]) {
    other.credentials = next;
    assert.equal((await newBrowser(other).logIn(service)).received.authnClass, PPT);
  }
});
