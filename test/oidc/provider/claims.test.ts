import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { ATTRIBUTE_NAMES } from '../../../src/login/records/attributes.ts';
import { startWorld } from '../../support/world.ts';
import { introspect, OFFLINE, refresh } from './code-flow.ts';

const world = await startWorld({
  homes: { saml: null, oidc: { scopes: ['oidc.example'], trustPhone: true } },
  services: {
    rich: { protocol: 'oidc', release: ATTRIBUTE_NAMES },
    one: { protocol: 'oidc', pairwise: true },
    two: { protocol: 'oidc', pairwise: true },
  },
});
after(() => world.close());

const { oidc: service, saml, rich, one, two } = world.services;
const NAMES = { name: 'Žofie <O’Neil> & "Co"', given_name: 'Žofie', family_name: 'O’Neil' };
const person = world.person(world.homes.oidc, {
  phone: '+420601123456',
  claims: {
    ...NAMES,
    email: 'zofie@oidc.example',
    eduperson_principal_name: 'zofie@oidc.example',
    eduperson_scoped_affiliation: ['staff@oidc.example', 'staff@elsewhere.example'],
    schac_home_organization: 'oidc.example',
    eduperson_entitlement: ['urn:example:a', 'urn:example:b'],
  },
});
const browser = world.browser(person);
const logIn = async (client, ask = {}) => (await browser.logIn(client, ask)).received;

const PROTOCOL_CLAIMS = /^(sub|voperson_id|acr|amr|auth_time|sid|nonce|iss|aud|iat|exp)$/;
const attributesIn = (claims) =>
  Object.fromEntries(Object.entries(claims).filter(([name]) => !PROTOCOL_CLAIMS.test(name)));

test('sub and voperson_id are the identifier that SAML services get', async () => {
  const { claims, userinfo } = await logIn(service, { scope: 'openid' });
  const [identifier] = (await logIn(saml)).attributes.voPersonID;
  assert.match(identifier, /^[0-9a-f]{32}@stile\.example$/);
  for (const said of [claims, userinfo]) {
    assert.deepEqual([said.sub, said.voperson_id], [identifier, identifier]);
    assert.deepEqual(attributesIn(said), {});
  }
});

test('by default a service gets name and e-mail, whatever more it asks for', async () => {
  const scope = 'openid profile email phone eduperson_entitlement';
  const named = { phone_number: null, eduperson_entitlement: { essential: true } };
  const params = { claims: JSON.stringify({ id_token: named }) };
  const byCode = await logIn(service, { scope, params });
  const direct = await logIn(service, { scope, params, responseType: 'id_token' });
  for (const said of [byCode.claims, byCode.userinfo, direct.claims]) {
    assert.deepEqual(attributesIn(said), {
      ...NAMES,
      preferred_username: said.sub,
      email: 'zofie@oidc.example',
      email_verified: true,
    });
  }
});

test('the scope profile brings all that is released but the e-mail address', async () => {
  const { userinfo } = await logIn(rich, { scope: 'openid profile' });
  const { eduperson_targeted_id: targeted, ...others } = attributesIn(userinfo);
  assert.match(targeted[0], /^[0-9a-f]{40}@stile\.example$/);
  assert.deepEqual(others, {
    ...NAMES,
    preferred_username: userinfo.sub,
    eduperson_unique_id: userinfo.sub,
    eduperson_scoped_affiliation: ['staff@oidc.example'],
    entitlements: ['urn:example:a', 'urn:example:b'],
    voperson_external_id: ['zofie@oidc.example'],
    voperson_external_affiliation: ['staff@oidc.example'],
    schac_home_organization: 'oidc.example',
    eduperson_entitlement: ['urn:example:a', 'urn:example:b'],
  });
});

test('a claim can be asked for by its own scope, or by name for one place', async () => {
  const claims = JSON.stringify({ id_token: { given_name: null }, userinfo: { email: null } });
  const received = await logIn(rich, {
    scope: 'openid schac_home_organization',
    params: { claims },
  });
  const byScope = { schac_home_organization: 'oidc.example' };
  assert.deepEqual(attributesIn(received.claims), { ...byScope, given_name: 'Žofie' });
  assert.deepEqual(attributesIn(received.userinfo), { ...byScope, email: 'zofie@oidc.example' });
});

test('pairwise services get lasting subjects of their own, and nothing to match them by', async () => {
  const [shared, first, second] = [
    await logIn(service),
    await logIn(one, OFFLINE),
    await logIn(two),
  ];
  assert.equal(new Set([shared, first, second].map(({ subject }) => subject)).size, 3);
  assert.notEqual(first.claims.sid, second.claims.sid);

  const refreshed = await one.verify((await refresh(one, first.tokens)).body.id_token);
  const direct = await logIn(one, { responseType: 'id_token', idTokenHint: first.tokens.id_token });
  const introspected = await introspect(one, first.tokens.access_token);
  for (const said of [first.claims, first.userinfo, refreshed, direct.claims, introspected]) {
    assert.equal(said.sub, first.subject);
    assert.ok(!JSON.stringify(said).includes(shared.subject.split('@')[0]));
  }
});
