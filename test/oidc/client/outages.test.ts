import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { PPT } from '../../../src/login/records/levels.ts';
import { HOUR } from '../../../src/platform/clock.ts';
import { eventually } from '../../support/eventually.ts';
import { startWorld } from '../../support/world.ts';

// The issuer of the home `odd`. It publishes the stand-in's endpoints, changed as a test wishes.
let published;
const front = await listenOnLoopback((req, res) => {
  if (req.url === '/failing') res.writeHead(500).end();
  else res.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(published));
});
const world = await startWorld({
  homes: { odd: { protocol: 'oidc', oidc: { issuer: front.url } } },
  services: { saml: null },
});
after(() => Promise.all([world.close(), front.close()]));
beforeEach(async () => {
  world.reset();
  await world.restart();
});

const { oidc: home, saml, odd } = world.homes;
const service = world.services.oidc;
const logIn = (at, options = {}) => world.browser(world.person(at)).logIn(service, {}, options);

const usual = await (await fetch(`${odd.url}/.well-known/openid-configuration`)).json();
function logInAtOdd(changes) {
  published = { ...usual, issuer: front.url, ...changes };
  const renamed = (fields) => ({ ...fields, iss: front.url });
  odd.behaviour = { editClaims: renamed, editCallback: renamed };
  // The browser is held back from any address that is not one of this test's servers.
  const stopAt = ({ url }) => !/^http:\/\/(localhost|127\.0\.0\.1):/.test(url);
  return world.browser(world.person(odd)).logIn(service, { hints: [front.url] }, { stopAt });
}

for (const [outage, does] of Object.entries({ down: 'is down', hang: 'hangs' })) {
  test(`a home that ${does} from the start costs only its own logins, until it is back`, async () => {
    home.behaviour.outage = outage;
    await world.restart();
    const stuck = logIn(home);
    assert.equal((await logIn(saml)).received.authnClass, PPT);
    const page = await stuck;
    assert.deepEqual([page.status, page.problem], [502, 'home-unavailable']);
    home.behaviour = {};
    assert.equal((await logIn(home)).received.authnClass, PPT);
  });
}

test('a login survives a home that is down just as its code is to be redeemed', async () => {
  const held = await logIn(home, { stopAt: '/oidc/callback/' });
  home.behaviour.outage = 'down';
  const page = await held.proceed();
  assert.equal(page.problem, 'home-unavailable');
  home.behaviour = {};
  assert.equal((await page.reload()).received.authnClass, PPT);
});

test('a login goes on without userinfo if that fails, or if there is none', async () => {
  for (const userinfo_endpoint of [`${front.url}/failing`, undefined]) {
    await world.restart();
    assert.equal((await logInAtOdd({ userinfo_endpoint })).received.authnClass, PPT);
  }
  assert.equal(world.logs.filter(({ msg }) => /without userinfo/.test(msg)).length, 1);
});

test('a home that takes the secret only in the form gets it there', async () => {
  const page = await logInAtOdd({ token_endpoint_auth_methods_supported: ['client_secret_post'] });
  assert.equal(page.received.authnClass, PPT);
});

test('a home that understands the claims parameter is asked for auth_time', async () => {
  await logInAtOdd({ claims_parameter_supported: true });
  assert.equal(odd.requests[0].raw.claims, '{"id_token":{"auth_time":{"essential":true}}}');
});

test('discovery is repeated after an hour, and the last good one serves if that fails', async () => {
  await logInAtOdd({});
  world.clock.advance(HOUR);
  assert.equal((await logInAtOdd({ jwks_uri: undefined })).received.authnClass, PPT);
  await eventually(() => assert.ok(world.logs.some(({ msg }) => /not refreshed/.test(msg))));

  world.clock.advance(HOUR);
  await eventually(async () => {
    await logInAtOdd({ claims_parameter_supported: true });
    assert.ok(odd.requests.at(-1).raw.claims);
  });
});

for (const [fault, [changes, cause]] of Object.entries({
  'names another issuer': [{ issuer: odd.url }, /issuer does not match/],
  'has no keys': [{ jwks_uri: undefined }, /jwks_uri is missing/],
  'has keys that cannot be fetched': [{ jwks_uri: `${front.url}/failing` }, /status 500/],
  'has a plain http login page': [
    { authorization_endpoint: 'http://home.invalid/authorize' },
    /authorization_endpoint is missing, or not https/,
  ],
  'has a script for a login page': [
    { authorization_endpoint: 'javascript://localhost/%0Aalert(1)' },
    /authorization_endpoint is missing, or not https/,
  ],
  'is larger than 512 KB': [{ padding: 'x'.repeat(512 * 1024) }, /larger than 512 KB/],
})) {
  test(`a home whose discovery document ${fault} is unavailable`, async () => {
    const page = await logInAtOdd(changes);
    assert.equal(page.problem, 'home-unavailable');
    assert.match(JSON.stringify(world.logs), cause);
  });
}
