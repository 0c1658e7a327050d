import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { DAY, HOUR, MINUTE } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { startWorld } from '../../support/world.ts';
import { assurance, codeFor, introspect, OFFLINE, refresh, userinfo } from './code-flow.ts';

const world = await startWorld({
  homes: { saml: null },
  services: {
    saml: null,
    other: { protocol: 'oidc' },
    spa: { protocol: 'oidc', oidc: { clientSecret: undefined } },
  },
});
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: service, other, spa } = world.services;
const home = world.homes.oidc;
const newBrowser = () => world.browser(world.person(home));
const tokensFor = async (client, ask = OFFLINE) =>
  (await newBrowser().logIn(client, ask)).received.tokens;

test('of 20 parallel uses of one code exactly one passes', async () => {
  const { redeem } = await codeFor(newBrowser(), service);
  const answers = await Promise.all(Array.from({ length: 20 }, () => redeem()));
  const errors = answers.filter(({ status }) => status !== 200).map(({ body }) => body.error);
  assert.deepEqual(errors, Array(19).fill('invalid_grant'));
});

test('using a code again ends the tokens that it gave', async () => {
  const { redeem } = await codeFor(newBrowser(), service, OFFLINE);
  const { body: tokens } = await redeem();
  assert.equal((await userinfo(service, tokens.access_token)).status, 200);
  assert.equal((await redeem()).body.error, 'invalid_grant');
  assert.equal((await userinfo(service, tokens.access_token)).status, 401);
  assert.equal((await refresh(service, tokens)).body.error, 'invalid_grant');
});

for (const [fault, [changes, client]] of Object.entries({
  'a wrong verifier': [{ code_verifier: 'w'.repeat(43) }],
  'no verifier': [{ code_verifier: undefined }],
  'another redirect_uri': [{ redirect_uri: other.redirectUri }],
  'the credentials of another client': [{}, other],
})) {
  test(`a code with ${fault} is refused, logged, and not used up`, async () => {
    const { code, redeem } = await codeFor(newBrowser(), service);
    assert.equal((await redeem(changes, client)).body.error, 'invalid_grant');
    assert.ok(world.logs.some(({ msg, cause }) => msg === 'OIDC call refused' && cause));
    assert.ok(!JSON.stringify(world.logs).includes(code));
    assert.equal((await redeem()).status, 200);
  });
}

test('a client with a secret must show it, by either method, and may leave PKCE out', async () => {
  const params = { code_challenge: undefined, code_challenge_method: undefined };
  const { code } = await codeFor(newBrowser(), service, { params });
  const form = { grant_type: 'authorization_code', code, redirect_uri: service.redirectUri };
  const post = (secret) =>
    fetch(`${world.baseUrl}/oidc/token`, {
      method: 'POST',
      body: new URLSearchParams({ ...form, client_id: service.id, ...secret }),
    });
  assert.equal((await post({})).status, 401);
  assert.equal((await post({ client_secret: other.secret })).status, 401);
  assert.equal((await post({ client_secret: service.secret })).status, 200);
});

test('a code lasts a minute, and an access token an hour', async () => {
  const { redeem } = await codeFor(newBrowser(), service);
  const { access_token } = await tokensFor(service);
  world.clock.advance(MINUTE);
  assert.equal((await redeem()).body.error, 'invalid_grant');
  assert.equal((await userinfo(service, access_token)).status, 200);
  world.clock.advance(HOUR);
  assert.equal((await userinfo(service, access_token)).status, 401);
});

test('one kind of token does not pass for another', async () => {
  const { code, redeem } = await codeFor(newBrowser(), service);
  const { access_token, refresh_token } = await tokensFor(service);
  assert.equal((await userinfo(service, code)).status, 401);
  assert.equal((await userinfo(service, refresh_token)).status, 401);
  assert.equal((await refresh(service, { refresh_token: access_token })).status, 400);
  assert.equal((await redeem({ code: refresh_token })).status, 400);
});

test('a refresh token comes with offline_access only', async () => {
  assert.equal((await tokensFor(service, {})).refresh_token, undefined);
  assert.equal((await refresh(service, await tokensFor(service))).status, 200);
});

test('refresh and introspection repeat acr, amr and auth_time unchanged', async () => {
  home.behaviour.kind = 'mfa';
  const { received } = await newBrowser().logIn(service, { ...OFFLINE, classes: [MFA] });
  assert.equal(received.claims.acr, MFA);
  world.clock.advance(10 * MINUTE);
  const { body } = await refresh(service, received.tokens);
  for (const said of [
    await service.verify(body.id_token),
    await introspect(service, body.access_token),
    await introspect(service, body.refresh_token),
  ]) {
    assert.deepEqual(assurance(said), assurance(received.claims));
    assert.equal(said.sub, received.subject);
  }
});

test('a later step-up neither raises nor ends older codes and tokens', async () => {
  const browser = newBrowser();
  const { tokens } = (await browser.logIn(service, OFFLINE)).received;
  const { redeem } = await codeFor(browser, service);
  home.behaviour.kind = 'mfa';
  assert.equal((await browser.logIn(service, { classes: [MFA] })).received.authnClass, MFA);

  assert.equal((await introspect(service, tokens.access_token)).acr, PPT);
  for (const { body } of [await redeem(), await refresh(service, tokens)]) {
    assert.equal((await service.verify(body.id_token)).acr, PPT);
    assert.equal((await introspect(service, body.access_token)).acr, PPT);
  }
});

test("a public client's refresh token works once, and its reuse ends the next one", async () => {
  const first = await tokensFor(spa);
  const { body: second } = await refresh(spa, first);
  const { body: third } = await refresh(spa, second);
  assert.equal((await spa.verify(third.id_token)).acr, PPT);
  assert.equal((await refresh(spa, first)).body.error, 'invalid_grant');
  assert.equal((await refresh(spa, third)).body.error, 'invalid_grant');
});

test("a client can neither see, use nor revoke another's tokens", async () => {
  const tokens = await tokensFor(service);
  for (const token of [tokens.access_token, tokens.refresh_token]) {
    assert.deepEqual(await introspect(other, token), { active: false });
    await other.call('revocation_endpoint', { token });
    assert.equal((await introspect(service, token)).active, true);
  }
  assert.equal((await refresh(other, tokens)).body.error, 'invalid_grant');
});

test('revoking an access token ends it alone; revoking a refresh token ends them all', async () => {
  const tokens = await tokensFor(service);
  await service.call('revocation_endpoint', { token: tokens.access_token });
  assert.deepEqual(await introspect(service, tokens.access_token), { active: false });

  const { body: next } = await refresh(service, tokens);
  assert.equal((await introspect(service, next.access_token)).active, true);
  await service.call('revocation_endpoint', { token: tokens.refresh_token });
  assert.deepEqual(await introspect(service, next.access_token), { active: false });
  assert.equal((await refresh(service, tokens)).body.error, 'invalid_grant');
});

test("offline access outlives the session's expiry, for 30 days from the login", async () => {
  const person = world.person(home);
  const { tokens } = (await world.browser(person).logIn(service, OFFLINE)).received;
  world.clock.advance(29 * DAY);
  await world.database.run(sql`DELETE FROM sessions WHERE expires_at < ${new Date(world.clock())}`);
  assert.equal((await refresh(service, tokens)).status, 200);
  world.clock.advance(DAY);
  assert.equal((await refresh(service, tokens)).body.error, 'invalid_grant');
});

for (const command of ['reset', 'delete']) {
  test(`stile user ${command} ends every token of the account`, async () => {
    const browser = newBrowser();
    const { subject, tokens: offline } = (await browser.logIn(service, OFFLINE)).received;
    const { tokens: online } = (await browser.logIn(service)).received;
    const { status, stderr } = await world.cli('user', command, subject);
    assert.equal(status, 0, stderr);
    assert.equal((await refresh(service, offline)).body.error, 'invalid_grant');
    assert.equal((await userinfo(service, offline.access_token)).status, 401);
    assert.equal((await userinfo(service, online.access_token)).status, 401);
  });
}

test('the database holds no code or token that could be used', async () => {
  const { code, redeem } = await codeFor(newBrowser(), service, OFFLINE);
  const { body } = await redeem();
  const rows = await world.database.all(sql`
    SELECT token::text, record::text
    FROM oidc_tokens token JOIN oidc_records record ON id = record_id`);
  const stored = JSON.stringify(rows);
  assert.ok(stored.includes((await service.verify(body.id_token)).sub));
  for (const secret of [code, body.access_token, body.refresh_token]) {
    assert.ok(!stored.includes(secret));
  }
});

test("scripts may call from the client's own origin only", async () => {
  const { access_token } = await tokensFor(spa);
  const own = await userinfo(spa, access_token, { origin: spa.url });
  assert.deepEqual([own.status, own.headers.get('access-control-allow-origin')], [200, spa.url]);
  const foreign = await userinfo(spa, access_token, { origin: other.url });
  assert.deepEqual(
    [foreign.status, foreign.headers.get('access-control-allow-origin')],
    [400, null],
  );
});

test('without its database the token endpoint answers 503, and the code is kept', async () => {
  const { redeem } = await codeFor(newBrowser(), service);
  await world.app.close();
  world.app = undefined;
  assert.deepEqual(await redeem(), { status: 503, body: { error: 'temporarily_unavailable' } });
  await world.restart();
  assert.equal((await redeem()).status, 200);
});
