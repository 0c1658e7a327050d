// One test for each thing that Stile relies on in oidc-provider without the library promising it.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import * as undocumented from '../../../src/oidc/provider/library/undocumented.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';
import { answerTo, assurance, codeFor, introspect, refresh, userinfo } from './code-flow.ts';
import { newDevice } from './device.ts';

const FILES = 'urn:example:files';
const world = await startWorld({
  config: { apis: [{ name: 'files', audience: FILES, scopes: ['read', 'write'] }] },
  homes: { saml: null },
  services: { saml: null, oidc: { oidc: { apis: ['files'], deviceFlow: true } } },
});
after(() => world.close());

const service = world.services.oidc;
const home = world.homes.oidc;
const newBrowser = () => world.browser(world.person(home));
const logIn = async (scope, params = {}) =>
  (await newBrowser().logIn(service, { scope, params })).received;

const RELIED_ON = {
  async addressFromIssuer() {
    const headers = { host: 'elsewhere.example' };
    const { html } = await newBrowser().open('/oidc/.well-known/openid-configuration', { headers });
    assert.equal(JSON.parse(html).token_endpoint, `${world.baseUrl}/oidc/token`);
    const { said } = await newDevice(service);
    assert.equal(
      said.verification_uri_complete,
      `${said.verification_uri}?user_code=${said.user_code}`,
    );
  },

  async stopWhenValid() {
    for (const params of [
      { prompt: 'unknown' },
      { code_challenge_method: 'plain' },
      { claims: '[' },
      { max_age: '-1' },
      { id_token_hint: 'not.a.token' },
    ]) {
      assert.equal((await answerTo(newBrowser(), service, { params })).error, 'invalid_request');
    }
    assert.ok((await answerTo(newBrowser(), service, { params: { prompt: 'consent' } })).code);
  },

  async validRequestOf() {
    const { tokens } = await logIn('openid offline_access', { max_age: '0', resource: FILES });
    assert.equal(home.requests.at(-1).forced, true);
    assert.ok(tokens.refresh_token && (await service.verify(tokens.access_token, FILES)));
    assert.equal(
      (await logIn('openid', { id_token_hint: tokens.id_token })).error,
      'login_required',
    );
  },

  async codePayload() {
    const params = { nonce: 'mine', claims: '{"id_token":{"email":null}}' };
    const { redeem } = await codeFor(newBrowser(), service, { scope: 'openid', params });
    for (const wrong of [
      { code_verifier: 'x'.repeat(50) },
      { redirect_uri: 'https://a.example/' },
    ]) {
      assert.equal((await redeem(wrong)).body.error, 'invalid_grant');
    }
    const claims = await service.verify((await redeem()).body.id_token);
    assert.equal(claims.nonce, 'mine');
    assert.ok([claims.sid, claims.email, ...Object.values(assurance(claims))].every(Boolean));
  },

  async grantPayload() {
    const { tokens, claims } = await logIn('openid email read');
    assert.equal((await service.verify(tokens.access_token, FILES)).scope, 'read');
    assert.ok(claims.email && !claims.name);
  },

  async userinfoPayload() {
    assert.ok((await logIn('openid email read')).userinfo.email);
  },

  async isCallTo() {
    const scope = 'openid offline_access read unheard-of';
    const { tokens } = await logIn(scope);
    assert.equal((await refresh(service, tokens, { scope })).status, 200);
    assert.equal((await userinfo(service, tokens.access_token)).status, 200);
    await service.call('revocation_endpoint', { token: tokens.access_token });
    assert.equal((await userinfo(service, tokens.access_token)).status, 401);
  },

  async dropFromScope() {
    const { tokens } = await logIn('openid email offline_access unheard-of');
    const { body } = await refresh(service, tokens, { scope: 'email unheard-of' });
    assert.equal(body.scope, 'email');
  },

  async lifetimeOfIssuedJwt() {
    const { tokens } = await logIn('openid read');
    world.clock.advance(9 * MINUTE);
    assert.equal((await introspect(service, tokens.access_token)).active, true);
    world.clock.advance(MINUTE);
    assert.equal((await introspect(service, tokens.access_token)).active, false);
  },

  async gaveUpOnJwt() {
    const token = (await logIn('openid read')).tokens.access_token;
    const body = new URLSearchParams({ client_id: service.id, client_secret: 'wrong', token });
    const unproved = await fetch(`${world.baseUrl}/oidc/revoke`, { method: 'POST', body });
    assert.equal(unproved.status, 401);
    assert.equal((await introspect(service, token)).active, true);
  },

  async asksForScope() {
    const { tokens } = await logIn('openid write');
    assert.equal((await service.verify(tokens.access_token, FILES)).scope, 'write');
  },

  async announcePollInterval() {
    assert.equal((await newDevice(service)).said.interval, 5);
  },

  async causeOf() {
    const { body } = await refresh(service, { refresh_token: 'never-issued' });
    assert.equal(body.error_description, 'grant request is invalid');
    assert.ok(world.logs.some(({ cause }) => cause === 'refresh token not found'));
  },

  async refuseFromAdapter() {
    assert.equal((await newDevice(service, { scope: 'email' })).said.error, 'invalid_scope');
    const device = await newDevice(service);
    await device.poll();
    assert.equal((await device.poll()).error, 'slow_down');
  },
};

for (const [name, check] of Object.entries(RELIED_ON))
  test(`oidc-provider still suits ${name}`, check);

test('nothing is relied on without a test', () => {
  assert.deepEqual(Object.keys(RELIED_ON).toSorted(), Object.keys(undocumented).toSorted());
});
