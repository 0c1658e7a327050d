// Users and clients who take their time, while the operator changes the file under them.
import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import * as client from 'openid-client';
import { MFA } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';
import { startReloading } from './reloading.ts';

const world = await startWorld({ app: false });
const stile = await startReloading(world.configFile, { env: world.env });
world.routeTo(stile);
after(() => stile.stop().then(world.close));

const { saml, oidc } = world.services;
const { usual } = stile;

async function reloadWith(changes = {}) {
  const { msg, cause } = await stile.reloadWith(changes);
  assert.equal(msg, 'reloaded', cause);
}
beforeEach(async () => {
  world.reset();
  await reloadWith();
});

const changed = (list, name, change) => ({
  [list]: usual[list].map((entry) =>
    entry.name === name ? { ...entry, ...change(entry) } : entry,
  ),
});
const atHome = (home, service, ask = {}) =>
  world
    .browser(world.person(home))
    .logIn(service, ask, { stopAt: /\/saml\/sp\/acs|\/oidc\/callback\/\w+\?/ });

test('openid-client logs in and refreshes across reloads, until its service asks for more', async () => {
  const { issuer } = await oidc.discovery();
  const openId = await client.discovery(new URL(issuer), oidc.id, oidc.secret, undefined, {
    execute: [client.allowInsecureRequests],
  });
  const ask = { redirect_uri: oidc.redirectUri, scope: 'openid offline_access', prompt: 'consent' };
  const returned = await world
    .browser(world.person(world.homes.saml))
    .open(client.buildAuthorizationUrl(openId, ask).href, { stopAt: oidc.redirectUri });
  await reloadWith({ contact: 'a@example.org' });
  const first = await client.authorizationCodeGrant(openId, new URL(returned.next.url));

  await reloadWith({ services: [] });
  await assert.rejects(client.refreshTokenGrant(openId, first.refresh_token));
  await reloadWith();
  const second = await client.refreshTokenGrant(openId, first.refresh_token);
  await client.fetchUserInfo(openId, second.access_token, first.claims().sub);

  await reloadWith(changed('services', 'oidc', () => ({ require: 'mfa' })));
  await assert.rejects(client.refreshTokenGrant(openId, second.refresh_token), {
    error: 'invalid_grant',
  });
});

test('users at home outlast a file that lacked everyone, and was put right', async () => {
  const users = [await atHome(world.homes.saml, oidc), await atHome(world.homes.oidc, saml)];
  await reloadWith({ services: [], identityProviders: [] });
  await reloadWith();
  for (const page of users) assert.ok((await page.proceed()).received.subject);
});

for (const name of ['saml', 'oidc']) {
  test(`MFA at the ${name} home does not count if trust is withdrawn while the user is there`, async () => {
    const home = world.homes[name];
    home.behaviour.kind = 'mfa';
    const forMfa = { classes: [MFA] };
    const [early, late] = [await atHome(home, saml, forMfa), await atHome(home, saml, forMfa)];
    assert.equal((await early.proceed()).received.authnClass, MFA);
    await reloadWith(changed('identityProviders', name, () => ({ mfa: { trust: false } })));
    assert.equal((await late.proceed()).name, 'mfa-impossible');
  });
}

test('a service that comes to require MFA gets no less from a user who was at home', async () => {
  const user = await atHome(world.homes.saml, oidc);
  await reloadWith(changed('services', 'oidc', () => ({ require: 'mfa' })));
  assert.equal((await user.proceed()).name, 'mfa-impossible');
});

test('a redirect URI that was withdrawn meanwhile gets nothing', async () => {
  const user = await atHome(world.homes.saml, oidc);
  const redirectUris = [`${oidc.redirectUri}/new`];
  await reloadWith(changed('services', 'oidc', (was) => ({ oidc: { ...was.oidc, redirectUris } })));
  assert.equal((await user.proceed()).problem, 'unregistered-address');
});
