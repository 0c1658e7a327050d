import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { decodeProtectedHeader } from 'jose';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';
import { answerTo, assurance, codeFor, introspect, refresh, userinfo } from './code-flow.ts';

const [FILES, JOBS] = ['https://files.example/', 'urn:example:jobs'];

const world = await startWorld({
  config: {
    apis: [
      { name: 'files', audience: FILES, scopes: ['read', 'write'], clientId: 'files' },
      { name: 'jobs', audience: JOBS, scopes: ['submit'] },
    ],
  },
  homes: { saml: null },
  services: {
    saml: null,
    oidc: { oidc: { apis: ['files', 'jobs'] } },
    files: { protocol: 'oidc', oidc: { redirectUris: [] } },
    other: { protocol: 'oidc' },
  },
});
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: service, files, other } = world.services;
const newBrowser = () => world.browser(world.person(world.homes.oidc));
const READ = { scope: 'openid offline_access read', params: { resource: FILES } };

test('a token for an API is a JWT with acr, amr and auth_time, which no step-up raises', async () => {
  const browser = newBrowser();
  const weak = (await browser.logIn(service, READ)).received;
  world.homes.oidc.behaviour.kind = 'mfa';
  const strong = (await browser.logIn(service, { ...READ, classes: [MFA] })).received;
  assert.deepEqual([weak.authnClass, strong.authnClass], [PPT, MFA]);

  for (const { tokens, claims, subject } of [weak, strong]) {
    for (const { access_token } of [tokens, (await refresh(service, tokens)).body]) {
      const said = await service.verify(access_token, FILES);
      assert.equal(decodeProtectedHeader(access_token).typ, 'at+jwt');
      assert.deepEqual(assurance(said), assurance(claims));
      assert.deepEqual([said.sub, said.client_id, said.scope], [subject, service.id, 'read']);
    }
  }
});

test("asking for an API's scope names the API", async () => {
  const { tokens } = (await newBrowser().logIn(service, { scope: 'openid submit' })).received;
  assert.equal((await service.verify(tokens.access_token, JOBS)).scope, 'submit');
});

test("userinfo answers an API's token, unless a refresh has left openid out of it", async () => {
  const browser = newBrowser();
  const params = { claims: JSON.stringify({ userinfo: { email: null } }) };
  const scope = 'openid offline_access read';
  const {
    tokens,
    claims,
    userinfo: said,
  } = (await browser.logIn(service, { scope, params })).received;
  assert.ok(said.email);
  assert.deepEqual(
    [said.sub, said.name, assurance(said)],
    [claims.sub, undefined, assurance(claims)],
  );

  const tokenFor = async (more) => (await refresh(service, tokens, more)).body.access_token;
  assert.deepEqual(await (await userinfo(service, await tokenFor({}))).json(), said);
  assert.equal((await userinfo(service, await tokenFor({ scope: 'read' }))).status, 403);
  assert.equal((await userinfo(service, tokens.id_token)).status, 401);
});

test('with two APIs, each token is for one of them', async () => {
  const scope = 'openid offline_access write submit';
  const { redeem } = await codeFor(newBrowser(), service, { scope });
  const { body: tokens } = await redeem({ resource: FILES });
  assert.equal((await service.verify(tokens.access_token, FILES)).scope, 'write');
  const { body } = await refresh(service, tokens, { resource: JOBS });
  assert.equal((await service.verify(body.access_token, JOBS)).scope, 'submit');
  assert.equal((await refresh(service, tokens)).body.error, 'invalid_target');
});

test('a client gets neither a token nor a scope of an API that is not listed for it', async () => {
  assert.equal((await answerTo(newBrowser(), other, READ)).error, 'invalid_target');
  const { tokens } = (await newBrowser().logIn(other, { scope: 'openid read' })).received;
  const { scope, aud } = await introspect(other, tokens.access_token);
  assert.deepEqual([scope, aud], ['openid', undefined]);
});

test('refresh cannot add an API or a scope', async () => {
  const { tokens } = (await newBrowser().logIn(service, READ)).received;
  assert.equal((await refresh(service, tokens, { resource: JOBS })).body.error, 'invalid_target');
  assert.equal((await refresh(service, tokens, { scope: 'write' })).body.error, 'invalid_scope');
});

test('a JWT can be introspected by its client and its API, and by nobody else', async () => {
  const { tokens, claims } = (await newBrowser().logIn(service, READ)).received;
  for (const caller of [service, files]) {
    const said = await introspect(caller, tokens.access_token);
    assert.deepEqual([said.active, said.aud, said.scope], [true, FILES, 'read']);
    assert.deepEqual(assurance(said), assurance(claims));
  }
  assert.deepEqual(await introspect(other, tokens.access_token), { active: false });
  const unproved = await fetch(`${world.baseUrl}/oidc/introspect`, {
    method: 'POST',
    body: new URLSearchParams({ client_id: files.id, token: tokens.access_token }),
  });
  assert.equal(unproved.status, 401);
});

test('an API learns nothing from a token of another API, an ID token or an edited token', async () => {
  const browser = newBrowser();
  const forJobs = (await browser.logIn(service, { scope: 'openid submit' })).received.tokens;
  const { access_token, id_token } = (await browser.logIn(service, READ)).received.tokens;
  const [header, , signature] = access_token.split('.');
  const raised = JSON.stringify({ ...(await service.verify(access_token, FILES)), acr: MFA });
  const edited = [header, Buffer.from(raised).toString('base64url'), signature].join('.');
  for (const token of [forJobs.access_token, id_token, edited]) {
    assert.deepEqual(await introspect(files, token), { active: false });
  }
});

for (const [ending, end] of Object.entries({
  revocation: ({ tokens }) => service.call('revocation_endpoint', { token: tokens.access_token }),
  logout: async (received, browser) => browser.send(await service.logoutRequest(received)),
  'ten minutes': () => world.clock.advance(10 * MINUTE),
})) {
  test(`after ${ending}, introspection says that a JWT has ended`, async () => {
    const browser = newBrowser();
    const { received } = await browser.logIn(service, READ);
    const token = received.tokens.access_token;
    await other.call('revocation_endpoint', { token });
    assert.equal((await introspect(files, token)).active, true);
    await end(received, browser);
    assert.deepEqual(await introspect(files, token), { active: false });
    assert.equal((await userinfo(service, token)).status, 401);
  });
}
