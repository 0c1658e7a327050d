import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { startWorld } from '../../support/world.ts';
import { answerTo, assurance, codeFor, introspect, OFFLINE, refresh } from './code-flow.ts';

const APP_URIS = [
  'http://127.0.0.1/done',
  'http://[::1]/done',
  'http://localhost:4242',
  'org.example.app:/done',
];
const [ODD_ID, ODD_SECRET] = ['https://notebook.example/a+b', 'a+secret/from%base64=='];

const world = await startWorld({
  path: '/stile',
  homes: { saml: null },
  services: {
    browserApp: { protocol: 'oidc', oidc: { clientSecret: undefined } },
    app: {
      protocol: 'oidc',
      oidc: { clientSecret: undefined, redirectUris: APP_URIS, postLogoutRedirectUris: APP_URIS },
    },
    odd: { protocol: 'oidc', oidc: { clientId: ODD_ID, clientSecret: ODD_SECRET } },
  },
});
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: service, saml, app, browserApp } = world.services;
const home = world.homes.oidc;
const newBrowser = () => world.browser(world.person(home));
const post = (path, fields, headers = {}) =>
  fetch(`${world.baseUrl}/oidc${path}`, {
    method: 'POST',
    headers,
    body: new URLSearchParams(fields),
  });
const basic = (credentials) => ({ authorization: `Basic ${btoa(credentials)}` });

for (const redirectUri of [
  'http://127.0.0.1:49321/done',
  'http://[::1]:49321/done',
  'http://localhost:46185',
  'org.example.app:/done',
]) {
  test(`a public client logs in and out by ${redirectUri}`, async () => {
    const browser = newBrowser();
    const stopAt = ({ url }) => url.startsWith(redirectUri);
    const ask = { params: { redirect_uri: redirectUri } };
    const { redeem } = await codeFor(browser, { ...app, redirectUri }, ask);
    assert.equal((await redeem({ redirect_uri: APP_URIS[0] })).body.error, 'invalid_grant');
    const { body: tokens } = await redeem();
    const logout = await app.logoutRequest({ tokens }, { post_logout_redirect_uri: redirectUri });
    assert.ok((await browser.send(logout, { stopAt })).next);
  });
}

test('only the port may differ, only on loopback, and only for a public client', async () => {
  const problemOf = async (client, redirect_uri) =>
    (await newBrowser().logIn(client, { params: { redirect_uri } }, { stopAt: home.url })).problem;
  for (const uri of [
    'http://127.0.0.1:1/other',
    'http://127.0.0.1:1/done?more',
    'http://127.0.0.1:99999/done',
    'http://127.0.0.2:1/done',
    'https://127.0.0.1:1/done',
    'http://localhost:1/done',
    'http://localhost:1@elsewhere.example',
    'http://localhost.elsewhere.example',
    'org.example.app:/other',
  ]) {
    assert.equal(await problemOf(app, uri), 'unregistered-address', uri);
  }
  assert.equal(await problemOf(service, 'http://127.0.0.1:1/callback'), 'unregistered-address');
});

test("an app's scheme does not let sandboxed pages call as that app", async () => {
  const response = await post('/revoke', { client_id: app.id, token: 'any' }, { origin: 'null' });
  assert.equal(response.headers.get('access-control-allow-origin'), null);
});

test('Basic credentials count as written and as encoded, and no others', async () => {
  const statusFor = async (credentials) =>
    (await post('/introspect', { token: 'any' }, basic(credentials))).status;
  const [id, secret] = [ODD_ID, ODD_SECRET].map(encodeURIComponent);
  for (const right of [`${id}:${secret}`, `${ODD_ID}:${ODD_SECRET}`, `${id}:${ODD_SECRET}`]) {
    assert.equal(await statusFor(right), 200, right);
  }
  for (const wrong of [`${id}:`, `${ODD_ID}:`, `${id}:${ODD_SECRET}x`, `${service.id}:${secret}`]) {
    assert.ok([400, 401].includes(await statusFor(wrong)), wrong);
  }
});

test('a public client may name itself by Basic with an empty secret', async () => {
  let { tokens } = (await newBrowser().logIn(browserApp, OFFLINE)).received;
  const refreshWith = (credentials, more) => {
    const fields = { grant_type: 'refresh_token', refresh_token: tokens.refresh_token, ...more };
    return post('/token', fields, basic(credentials));
  };
  assert.equal((await refreshWith(`${app.id}:`, { client_id: browserApp.id })).status, 400);
  assert.equal((await refreshWith(`${browserApp.id}:guess`, {})).status, 401);
  for (const more of [{}, { client_id: browserApp.id }]) {
    tokens = await (await refreshWith(`${browserApp.id}:`, more)).json();
    assert.ok(tokens.access_token, JSON.stringify(tokens));
  }
});

test('a refresh may repeat a scope that was ignored, and gains none', async () => {
  const scope = 'openid offline_access unheard-of';
  const { tokens } = (await newBrowser().logIn(service, { scope })).received;
  assert.equal((await refresh(service, tokens, { scope })).body.scope, 'openid offline_access');
  for (const other of [`${scope} email`, 'unheard-of']) {
    assert.equal((await refresh(service, tokens, { scope: other })).body.error, 'invalid_scope');
  }
});

test('userinfo says how and when the user logged in, as the ID token does', async () => {
  const { claims, userinfo } = (await newBrowser().logIn(service, { scope: 'openid' })).received;
  assert.ok(userinfo.acr && userinfo.amr && userinfo.auth_time);
  assert.deepEqual(assurance(userinfo), assurance(claims));
});

test('the empty answer to a revocation has no type for a client to stumble over', async () => {
  const { tokens } = (await newBrowser().logIn(browserApp)).received;
  const response = await post('/revoke', { client_id: browserApp.id, token: tokens.access_token });
  assert.deepEqual([response.status, response.headers.get('content-type')], [200, null]);
  assert.deepEqual(await introspect(browserApp, tokens.access_token), { active: false });
});

test("the metadata is also at RFC 8414's address, above the base URL", async () => {
  const address = new URL('/.well-known/oauth-authorization-server/stile/oidc', world.baseUrl);
  assert.deepEqual(await (await fetch(address)).json(), await service.discovery());
});

test('prompt=none in a frame on another site gets its error at once, by any response mode', async () => {
  const browser = newBrowser();
  browser.headers = { 'sec-fetch-dest': 'iframe', 'sec-fetch-site': 'cross-site' };
  assert.equal((await answerTo(browser, service, { passive: true })).error, 'login_required');
  assert.equal(home.requests.length, 0);

  const params = { response_mode: 'form_post' };
  const formFor = (ask) =>
    browser.logIn(service, { ...ask, params }, { stopAt: service.redirectUri });
  const mayBeFramed = ({ headers }) =>
    !headers.has('x-frame-options') && !/frame-anc/.test(headers.get('content-security-policy'));
  const refusal = await formFor({ passive: true });
  assert.deepEqual([refusal.next.fields.error, mayBeFramed(refusal)], ['login_required', true]);
  assert.equal(mayBeFramed(await formFor({})), false);
  // This browser does send its cookies.
  assert.ok((await answerTo(browser, service, { passive: true })).code);
});

for (const [name, [start, end]] of Object.entries({
  OIDC: [() => service.loginUrl({}), 'received'],
  SAML: [() => saml.loginUrl({}), 'received'],
  'the account page': [() => `${world.baseUrl}/account`, 'send-sms'],
})) {
  test(`a link to ${name} that Word has followed logs in, in one browser only`, async () => {
    const word = world.browser();
    word.headers = { 'user-agent': 'Mozilla/4.0 (compatible; ms-office; MSOffice 16)' };
    const last = await word.open(start());
    assert.deepEqual([last.status, last.name, home.requests.length], [200, 'from-office', 0]);

    const browser = newBrowser();
    await world.setPhone(browser.person);
    const back = await browser.open(last.url, { stopAt: '/oidc/callback' });
    assert.equal((await newBrowser().send(back.next)).problem, 'other-browser');
    assert.equal((await back.proceed()).name, end);

    const within = await last.follow('Continue', { headers: { referer: last.url } });
    assert.equal(within.name, 'home-login');
  });
}

for (const from of [service, saml]) {
  test(`a passive ${from.protocol} login is refused, with no page, while home is down`, async () => {
    const browser = newBrowser();
    const back = await browser.logIn(from, {}, { stopAt: '/oidc/callback' });
    const passiveBack = await browser.logIn(from, { passive: true }, { stopAt: '/oidc/callback' });
    assert.ok(new URL(passiveBack.next.url).searchParams.has('code'));
    home.behaviour.outage = 'down';
    assert.equal((await back.proceed()).problem, 'home-unavailable');
    assert.equal((await passiveBack.proceed()).received.refusal, 'needs-interaction');

    await world.restart();
    const { received } = await newBrowser().logIn(from, { passive: true });
    assert.equal(received.refusal, 'needs-interaction');
  });
}

test("an app's scheme needs a dot in it, and a client without a secret", async () => {
  const restartWith = (oidc) =>
    world.restart({ services: [{ name: 'a', oidc: { clientId: 'a', ...oidc } }] });
  for (const uri of [
    'javascript:/alert(1)',
    'app:/done',
    'example.org:8080/done',
    'org.example.app:/#a',
  ]) {
    await assert.rejects(restartWith({ redirectUris: [uri] }), /such as org\.example\.app:\/done/);
  }
  const confidential = { clientSecret: 'a-secret', redirectUris: ['org.example.app:/done'] };
  await assert.rejects(restartWith(confidential), /without clientSecret/);
});
