import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { asksForMfa, newcomer, shownBy } from './asks-for-mfa.ts';
import { startProgram } from './program.ts';
import { configOfRecipe } from './recipe.ts';

const SECRET = 'a-secret-of-letters-and-hyphens';

const world = await startWorld({ homes: { oidc: null }, services: { saml: null, oidc: null } });
after(() => world.close());

async function startAuthlib({ secret = SECRET, scope = undefined, apis = [], terms = {} } = {}) {
  const env = { STILE: world.baseUrl, CLIENT_SECRET: secret, SCOPE: scope };
  const authlib = await startProgram('authlib_service.py', env);
  const { services } = configOfRecipe('authlib', authlib.url, secret);
  Object.assign(services[0], terms);
  services[0].oidc.apis = apis.map(({ name }) => name);
  await world.restart({ services, apis });
  return authlib;
}

/** Logs in with MFA at an Authlib of its own. `open` reads a further page of it. */
async function logInWith(t, settings = {}) {
  const { url, stop } = await startAuthlib(settings);
  t.after(stop);
  const browser = await newcomer(world);
  const login = shownBy((await world.enrolApp(await browser.open(`${url}/login`))).page);
  assert.equal(login.authnClass, MFA);
  return { login, open: async (path: string) => shownBy(await browser.open(url + path)) };
}

const usual = await startAuthlib();
after(usual.stop);

describe('Authlib', () => {
  asksForMfa(world, `${usual.url}/login`, /access_denied/);

  test('reads userinfo, before and after a refresh', async (t) => {
    const { login, open } = await logInWith(t, { scope: 'openid email offline_access' });
    assert.equal((await open('/userinfo')).sub, login.subject);
    assert.equal((await open('/refresh')).sub, login.subject);
  });

  test('gets an address as its subject, its own names and a constant', async (t) => {
    const terms = { subject: 'mail', names: { givenName: 'first' }, constants: { plan: 'staff' } };
    const { login, open } = await logInWith(t, { scope: 'openid aarc offline_access', terms });
    const { sub, preferred_username, first, plan } = await open('/refresh');
    assert.deepEqual(
      [sub, preferred_username, first, plan],
      [login.mail, login.mail, 'Ada', 'staff'],
    );
  });

  test('may send a secret with + and % as it is written', async (t) => {
    await logInWith(t, { secret: 'a+secret/from%base64==' });
  });

  test('may repeat in a refresh a scope that was ignored at the login', async (t) => {
    const { login, open } = await logInWith(t, { scope: 'openid email offline_access unheard-of' });
    assert.equal((await open('/refresh')).sub, login.subject);
  });

  test("reads userinfo although it asked for an API's scope too", async (t) => {
    const apis = [{ name: 'files', audience: 'urn:example:files', scopes: ['read'] }];
    const { login, open } = await logInWith(t, { scope: 'openid email read', apis });
    assert.equal((await open('/userinfo')).sub, login.subject);
  });
});
