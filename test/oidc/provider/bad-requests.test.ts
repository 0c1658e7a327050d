import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { answerTo } from './code-flow.ts';

const world = await startWorld({
  services: {
    saml: null,
    spa: { protocol: 'oidc', oidc: { clientSecret: undefined, responseTypes: ['code'] } },
  },
});
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: service, spa } = world.services;
const issuer = `${world.baseUrl}/oidc`;

// It has a session, so that a request that slipped through would be answered.
const browser = world.browser(world.person(world.homes.oidc));
await browser.logIn(service);

for (const [fault, [params, problem]] of Object.entries({
  'no client': [{ client_id: undefined }, 'bad-request'],
  'an unknown client': [{ client_id: 'nobody' }, 'unknown-service'],
  'no redirect_uri': [{ redirect_uri: undefined }, 'unregistered-address'],
  "another client's redirect_uri": [{ redirect_uri: spa.redirectUri }, 'unregistered-address'],
  'a longer redirect_uri': [{ redirect_uri: `${service.redirectUri}/x` }, 'unregistered-address'],
  'a redirect_uri with a query': [
    { redirect_uri: `${service.redirectUri}?` },
    'unregistered-address',
  ],
  'a wrong redirect_uri and a second fault': [
    { redirect_uri: spa.redirectUri, response_type: 'token', prompt: 'none' },
    'unregistered-address',
  ],
})) {
  test(`a request with ${fault} gets a page and no redirect`, async () => {
    const page = await browser.send(await service.request({ params }));
    assert.deepEqual([page.status, page.problem], [400, problem]);
    assert.ok(page.url.startsWith(`${issuer}/authorize`));
    assert.ok(world.logs.some(({ reference }) => reference === page.reference));
  });
}

test('a repeated parameter is never resolved by picking one', async () => {
  const { url } = await service.request({ classes: [MFA] });
  const second = encodeURIComponent(spa.redirectUri);
  assert.equal((await browser.open(`${url}&redirect_uri=${second}`)).problem, 'bad-request');
  assert.equal((await browser.open(`${url}&acr_values=x`)).received.error, 'invalid_request');
});

const acr = (member) => ({ claims: JSON.stringify({ id_token: { acr: member } }) });

for (const [fault, [params, error, client = service]] of Object.entries({
  'no response_type': [{ response_type: undefined }, 'invalid_request'],
  'response_type=token': [{ response_type: 'token' }, 'unsupported_response_type'],
  'a hybrid response_type': [{ response_type: 'code id_token' }, 'unsupported_response_type'],
  'a response_type that the client may not use': [
    { response_type: 'id_token' },
    'invalid_request',
    spa,
  ],
  'id_token and no nonce': [{ response_type: 'id_token', nonce: undefined }, 'invalid_request'],
  'id_token in the query': [
    { response_type: 'id_token', response_mode: 'query' },
    'invalid_request',
  ],
  'an unknown response_mode': [{ response_mode: 'jwt' }, 'unsupported_response_mode'],
  'no openid scope': [{ scope: 'profile', nonce: undefined }, 'invalid_scope'],
  'prompt=none beside login': [{ prompt: 'none login' }, 'invalid_request'],
  'an unknown prompt': [{ prompt: 'stop' }, 'invalid_request'],
  'a negative max_age': [{ max_age: '-1' }, 'invalid_request'],
  'a max_age that is no number': [{ max_age: 'soon' }, 'invalid_request'],
  'claims that are not JSON': [{ claims: '{' }, 'invalid_request'],
  'an acr that is a string': [acr(MFA), 'invalid_request'],
  'acr values that are no list': [acr({ essential: true, values: MFA }), 'invalid_request'],
  'an empty list of acr values': [acr({ essential: true, values: [] }), 'invalid_request'],
  'an essential flag that is a string': [acr({ essential: 'true', value: MFA }), 'invalid_request'],
  'a request object': [{ request: 'a.b.c' }, 'request_not_supported'],
  'a request_uri': [{ request_uri: `${service.url}/request` }, 'request_uri_not_supported'],
  'plain PKCE': [{ code_challenge_method: 'plain' }, 'invalid_request'],
  'no PKCE from a public client': [
    { code_challenge: undefined, code_challenge_method: undefined },
    'invalid_request',
    spa,
  ],
})) {
  test(`a request with ${fault} goes back as ${error}`, async () => {
    const { error_description, ...answer } = await answerTo(browser, client, {
      state: 's',
      params,
    });
    assert.deepEqual(answer, { error, state: 's', iss: issuer });
    assert.ok(
      world.logs.some(
        ({ cause, reference }) => error_description === `${cause} (reference ${reference})`,
      ),
    );
  });
}

test('a body past 64 KB is refused by naming the limit', async () => {
  const padding = 'x'.repeat(64 * 1024);
  for (const path of ['/oidc/authorize', '/oidc/logout']) {
    const page = await browser.post(path, { client_id: service.id, padding });
    assert.equal(page.status, 413);
    assert.match(page.text, /64 KB/);
  }
  const { status, body } = await service.call('token_endpoint', { padding });
  assert.equal(status, 413);
  assert.match(body.error_description, /64 KB/);
});

test('a login that waited is not answered at an address that has been taken off', async () => {
  const newcomer = world.browser(world.person(world.homes.oidc));
  const waiting = await newcomer.logIn(service, {}, { stopAt: '/oidc/callback/' });
  const oidc = { clientId: service.id, redirectUris: [`${service.url}/elsewhere`] };
  await world.restart({ services: [{ name: service.name, oidc }] });
  assert.equal((await waiting.proceed()).problem, 'unregistered-address');
});
