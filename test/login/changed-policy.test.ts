import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, test } from 'node:test';
import { parse } from 'yaml';
import { MFA, PHISHING_RESISTANT, PPT } from '../../src/login/records/levels.ts';
import { codeFor, introspect, OFFLINE, refresh, userinfo } from '../oidc/provider/code-flow.ts';
import { startWorld } from '../support/world.ts';

const VENDOR = 'urn:vendor:mfa';
const world = await startWorld({
  config: {
    phishingResistant: true,
    apis: [{ name: 'files', audience: 'urn:files', scopes: ['read'], clientId: 'files' }],
  },
  homes: {
    saml: { mfa: { classes: [VENDOR], attributes: { strength: ['high'] } } },
    oidc: { mfa: { amr: ['hwk'] } },
  },
  services: { oidc: { oidc: { apis: ['files'] } }, files: { protocol: 'oidc' } },
});
after(() => world.close());

const { saml, oidc, files } = world.services;
const usual = parse(readFileSync(world.configFile, 'utf8'));
const forMfa = { classes: [MFA] };

/** A test that begins with the usual configuration. */
function scenario(name, run) {
  test(name, async () => {
    world.reset();
    await world.restart(usual);
    await run();
  });
}

/** Changes one entry of the configuration, or without changes removes it. */
function configure(list, name, changes = undefined) {
  const changed = (entry) => (changes ? { ...entry, ...changes } : []);
  return world.restart({
    [list]: usual[list].flatMap((entry) => (entry.name === name ? changed(entry) : entry)),
  });
}

/** Tokens of every kind, and a way to ask which of them still work. */
async function tokensFor(browser, ask) {
  const { tokens } = (await browser.logIn(oidc, { ...ask, ...OFFLINE })).received;
  const forApi = (await browser.logIn(oidc, { ...ask, scope: 'openid read' })).received.tokens;
  const { redeem } = await codeFor(browser, oidc, ask);
  return async () => {
    const works = {
      refresh: (await refresh(oidc, tokens)).status === 200,
      userinfo: (await userinfo(oidc, tokens.access_token)).ok,
      accessToken: (await introspect(oidc, tokens.access_token)).active,
      refreshToken: (await introspect(oidc, tokens.refresh_token)).active,
      apiToken: (await introspect(files, forApi.access_token)).active,
      code: (await redeem()).status === 200,
    };
    return Object.keys(works).filter((kind) => works[kind]);
  };
}

const ALL = ['refresh', 'userinfo', 'accessToken', 'refreshToken', 'apiToken', 'code'];

function arriving(home, says, attributes = {}) {
  world.homes[home].behaviour.says = says;
  return world.browser(world.person(world.homes[home], { attributes }));
}

for (const [what, [home, says, attributes, mfa]] of Object.entries({
  'trust is withdrawn': ['saml', { authnClass: MFA }, {}, { trust: false }],
  'its class is no signal any more': ['saml', { authnClass: VENDOR }, {}, {}],
  'its amr is no signal any more': ['oidc', { amr: ['hwk'] }, {}, {}],
  'its attribute has to have another value': [
    'saml',
    {},
    { strength: ['high'] },
    { attributes: { strength: ['highest'] } },
  ],
})) {
  scenario(`MFA at home ends in sessions and tokens when ${what}`, async () => {
    const browser = arriving(home, says, attributes);
    const [before, later] = [await tokensFor(browser, forMfa), await tokensFor(browser, forMfa)];
    const plain = await tokensFor(browser, { classes: [PPT] });
    const enrolment = await browser.open('/account/factors/new');
    assert.equal(enrolment.name, 'choose-factor');
    assert.deepEqual(await before(), ALL);

    await configure('identityProviders', home, { mfa });
    assert.deepEqual(await later(), []);
    assert.deepEqual(await plain(), ALL);
    assert.notEqual((await browser.logIn(saml)).received.authnClass, MFA);
    assert.equal((await enrolment.reload()).name, 'mfa-impossible');
    assert.equal((await browser.open('/account')).name, 'mfa-impossible');
  });
}

scenario('MFA by a factor here outlives the trust in home', async () => {
  const { browser } = await world.enrolled();
  const working = await tokensFor(browser, forMfa);
  await configure('identityProviders', 'saml', { mfa: { trust: false } });
  assert.deepEqual(await working(), ALL);
  assert.equal((await browser.logIn(saml, forMfa)).received.authnClass, MFA);
});

scenario('the phishing-resistant class ends when it is turned off', async () => {
  const browser = arriving('saml', { authnClass: PHISHING_RESISTANT });
  const working = await tokensFor(browser, { classes: [PHISHING_RESISTANT] });
  await world.restart({ phishingResistant: false });
  assert.deepEqual(await working(), []);
  assert.notEqual((await browser.logIn(saml)).received.authnClass, MFA);
});

scenario('the sessions and tokens of a home that is removed are worth nothing', async () => {
  const { browser } = await world.enrolled();
  const working = await tokensFor(browser, {});
  await configure('identityProviders', 'saml');
  assert.deepEqual(await working(), []);
  assert.equal((await browser.open('/account', { manual: true })).name, 'home-login');
  assert.equal((await browser.logIn(saml, {}, { manual: true })).name, 'home-login');
});

scenario('the tokens of a client that is removed end', async () => {
  const working = await tokensFor(arriving('saml'), {});
  await configure('services', 'oidc');
  assert.deepEqual(await working(), []);
});

scenario('a requirement that is raised holds for tokens, and for a login under way', async () => {
  const working = await tokensFor(arriving('saml'), {});
  const underWay = await arriving('saml').logIn(oidc, {}, { stopAt: '/saml/sp/acs' });
  await configure('services', 'oidc', { require: 'mfa' });
  assert.deepEqual(await working(), []);
  assert.equal((await underWay.proceed()).name, 'mfa-impossible');
});

scenario(
  'what is no longer released leaves userinfo, ID tokens and a login under way',
  async () => {
    const { tokens, userinfo: told } = (await arriving('saml').logIn(oidc, OFFLINE)).received;
    const underWay = await arriving('saml').logIn(oidc, {}, { stopAt: '/saml/sp/acs' });
    assert.ok(told.email);
    await configure('services', 'oidc', { release: ['displayName'] });
    for (const claims of [
      await (await userinfo(oidc, tokens.access_token)).json(),
      await oidc.verify((await refresh(oidc, tokens)).body.id_token),
      (await underWay.proceed()).received.claims,
    ]) {
      assert.deepEqual([typeof claims.name, claims.email], ['string', undefined]);
    }
  },
);

scenario('a token that is revoked while it is forbidden does not come back', async () => {
  const browser = arriving('saml', { authnClass: MFA });
  const { tokens } = (await browser.logIn(oidc, OFFLINE)).received;
  await configure('identityProviders', 'saml', { mfa: { trust: false } });
  await oidc.call('revocation_endpoint', { token: tokens.refresh_token });
  await world.restart(usual);
  assert.equal((await refresh(oidc, tokens)).body.error, 'invalid_grant');
});
