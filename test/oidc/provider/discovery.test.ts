import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA, PHISHING_RESISTANT } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { introspect, OFFLINE, refresh, userinfo } from './code-flow.ts';

const world = await startWorld({ path: '/stile', homes: { saml: null }, services: { saml: null } });
after(() => world.close());

const service = world.services.oidc;
const discover = async (headers = {}) =>
  JSON.parse(
    (await world.browser().open('/oidc/.well-known/openid-configuration', { headers })).html,
  );

test('discovery offers what Stile does, and no more', async () => {
  const said = await discover();
  assert.deepEqual(said.response_types_supported, ['code', 'id_token']);
  assert.deepEqual(said.grant_types_supported.toSorted(), [
    'authorization_code',
    'implicit',
    'refresh_token',
  ]);
  assert.deepEqual(said.id_token_signing_alg_values_supported, ['RS256']);
  assert.ok(said.acr_values_supported.includes(MFA));
  assert.ok(!said.acr_values_supported.includes(PHISHING_RESISTANT));
  assert.ok(said.claims_parameter_supported && said.backchannel_logout_session_supported);
});

test('the key set holds no private part', async () => {
  const { keys } = await (await fetch((await discover()).jwks_uri)).json();
  assert.deepEqual(
    keys.map((key) => Object.keys(key).toSorted()),
    [['alg', 'e', 'kid', 'kty', 'n', 'use']],
  );
});

test('the library writes nothing among the log lines', async (t) => {
  const printers = ['log', 'info', 'warn', 'error'].map((name) => t.mock.method(console, name));
  await world.restart();
  const browser = world.browser(world.person(world.homes.oidc));
  const { tokens } = (await browser.logIn(service, OFFLINE)).received;
  await browser.logIn(service, { params: { resource: 'urn:example:unknown' } });
  await userinfo(service, 'unknown', { accept: 'text/html' });
  await userinfo(service, tokens.access_token, { origin: service.url });
  await introspect(service, (await refresh(service, tokens)).body.access_token);
  await service.call('revocation_endpoint', { token: tokens.refresh_token });
  assert.deepEqual(
    printers.flatMap(({ mock }) => mock.calls.map((call) => call.arguments)),
    [],
  );
});

test('behind TLS at a sub-path, every address comes from baseUrl whatever the headers say', async () => {
  await world.restart({ baseUrl: 'https://login.example.org/stile' });
  const issuer = 'https://login.example.org/stile/oidc';
  for (const host of ['elsewhere.example', 'not a [host']) {
    const said = await discover({ host, 'x-forwarded-host': host, 'x-forwarded-proto': 'http' });
    const addresses = Object.entries(said).filter(([name]) =>
      /^issuer$|_(endpoint|uri)$/.test(name),
    );
    assert.deepEqual(Object.fromEntries(addresses), {
      issuer,
      authorization_endpoint: `${issuer}/authorize`,
      token_endpoint: `${issuer}/token`,
      userinfo_endpoint: `${issuer}/userinfo`,
      introspection_endpoint: `${issuer}/introspect`,
      revocation_endpoint: `${issuer}/revoke`,
      end_session_endpoint: `${issuer}/logout`,
      jwks_uri: `${issuer}/jwks`,
    });
  }
  const page = await world.browser().logIn(service, {}, { stopAt: world.homes.oidc.url });
  assert.equal(new URL(page.next.url).searchParams.get('redirect_uri'), `${issuer}/callback/oidc`);
});
