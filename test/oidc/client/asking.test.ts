import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({
  homes: {
    saml: null,
    trusted: { protocol: 'oidc', trustPhone: true },
    narrow: { protocol: 'oidc', oidc: { requestScopes: ['email'] } },
    named: { protocol: 'oidc', oidc: { requestClaims: ['amr'] } },
  },
});
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: home, trusted, narrow, named } = world.homes;
const service = world.services.oidc;

const logIn = (ask = {}, at = home, from = service) =>
  world.browser(world.person(at)).logIn(from, { ...ask, hints: [at.id] });

async function requestFor(ask, at = home, from = service) {
  await logIn(ask, at, from);
  return at.requests.at(-1).raw;
}

test('an ordinary login asks for no class, with a new state, nonce and PKCE challenge', async () => {
  const requests = [await requestFor({}), await requestFor({})];
  const secrets = requests.flatMap(({ state, nonce, code_challenge, ...rest }) => {
    assert.deepEqual(rest, {
      client_id: 'stile',
      response_type: 'code',
      redirect_uri: `${world.baseUrl}/oidc/callback/oidc`,
      scope: 'openid profile email',
      code_challenge_method: 'S256',
      max_age: '31536000',
    });
    return [state, nonce, code_challenge];
  });
  assert.equal(new Set(secrets).size, 6);
});

test('the phone is asked for only where it is trusted, and openid always', async () => {
  assert.equal((await requestFor({}, trusted)).scope, 'openid profile email phone');
  assert.equal((await requestFor({}, narrow)).scope, 'openid email');
});

test('requestClaims names claims to a home that does not advertise the parameter', async () => {
  const { claims, max_age } = await requestFor({}, named);
  const essential = { essential: true };
  assert.deepEqual(JSON.parse(claims), { id_token: { auth_time: essential, amr: essential } });
  assert.equal(max_age, undefined);
});

for (const from of Object.values(world.services)) {
  test(`forced and passive logins of a ${from.protocol} service are passed on`, async () => {
    const forced = await requestFor({ forced: true }, home, from);
    assert.deepEqual([forced.prompt, forced.max_age], ['login', '0']);
    assert.equal((await requestFor({ passive: true }, home, from)).prompt, 'none');
    assert.equal(from.received.at(-1).refusal, 'needs-interaction');
  });
}

test('a maximum age is passed on', async () => {
  assert.equal((await requestFor({ maxAge: 5 * MINUTE })).max_age, '300');
});

test('a forced login is refused if home does not say when it happened', async () => {
  home.behaviour.says = { authTime: undefined };
  assert.equal((await logIn()).received.authnClass, PPT);
  assert.equal((await logIn({ forced: true })).received.error, 'login_required');
});

for (const error of ['unmet_authentication_requirements', 'invalid_request']) {
  test(`a home that answers the class with ${error} is asked once more without it`, async () => {
    home.behaviour.error = error;
    assert.equal((await logIn({ classes: [MFA] })).received.error, 'access_denied');
    assert.deepEqual(
      home.requests.map(({ classes }) => classes),
      [[MFA, PPT], []],
    );
  });
}

for (const error of ['access_denied', 'server_error', '<b>\0']) {
  test(`the error ${JSON.stringify(error)} from home ends the login, with its state`, async () => {
    home.behaviour.error = error;
    const { received } = await logIn({ classes: [MFA], state: 'mine' });
    assert.deepEqual([received.error, received.state], ['access_denied', 'mine']);
    assert.equal(home.requests.length, 1);
  });
}

test('an error beside a good code is an error', async () => {
  home.behaviour.editCallback = (params) => ({ ...params, error: 'access_denied', iss: undefined });
  assert.equal((await logIn()).received.error, 'access_denied');
});
