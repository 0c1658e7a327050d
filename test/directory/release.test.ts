import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { SECOND } from '../../src/platform/clock.ts';
import { OFFLINE, refresh, userinfo } from '../oidc/provider/code-flow.ts';
import { newDevice } from '../oidc/provider/device.ts';
import { startWorld } from '../support/world.ts';
import { startRegistry } from './registry.ts';

const OWN = 'urn:geant:example.org:';
const [LAB, CHOIR, LIBRARY] = [`${OWN}group:lab`, `${OWN}group:choir`, 'urn:mace:library'];
const release = ['displayName', 'mail', 'uid', 'eduPersonEntitlement'];

const registry = await startRegistry();
const directory = { http: registry.http, cacheSeconds: 0, owns: [OWN] };
const world = await startWorld({
  config: { directory },
  homes: { oidc: null },
  services: {
    saml: { release },
    oidc: { release, oidc: { deviceFlow: true } },
    notebook: { protocol: 'oidc', release, allow: { eduPersonEntitlement: [LAB] } },
    app: { protocol: 'oidc', oidc: { clientSecret: undefined } },
    shell: { protocol: 'oidc', subject: 'uid' },
    board: { protocol: 'oidc', subject: 'mail' },
    reader: { protocol: 'oidc', release: ['eduPersonEntitlement'] },
  },
});
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => {
  world.reset();
  registry.reset();
});

const { saml: wiki, oidc: portal, notebook, app, shell, board, reader } = world.services;
const holding = (...eduPersonEntitlement) => ({ attributes: { eduPersonEntitlement } });
const newBrowser = (traits = {}) => world.browser(world.person(world.homes.saml, traits));
const tokensFrom = async (service, browser = newBrowser()) =>
  (await browser.logIn(service, OFFLINE)).received.tokens;
const refusalOf = async (service, tokens) => (await refresh(service, tokens)).body.error;

async function withSettings(t, changed) {
  t.after(() => world.restart({ directory }));
  await world.restart({ directory: changed });
}

test("its values replace home's, entitlements are added, and home's own are dropped", async () => {
  registry.answer = {
    attributes: {
      displayName: ['Dr Ada'],
      mail: [],
      uid: ['ada'],
      eduPersonEntitlement: [LAB],
      sn: ['X'],
    },
  };
  const browser = newBrowser(holding(LIBRARY, CHOIR));
  const { claims } = (await browser.logIn(portal, OFFLINE)).received;
  assert.deepEqual(
    [claims.name, claims.email, claims.family_name, claims.preferred_username],
    ['Dr Ada', undefined, undefined, 'ada'],
  );
  assert.deepEqual(claims.eduperson_entitlement, [LIBRARY, LAB]);
  const { attributes } = (await browser.logIn(wiki)).received;
  assert.deepEqual(attributes.eduPersonEntitlement, [LIBRARY, LAB]);
});

test("only the directory's word meets `allow`, and registration comes before that", async () => {
  const browser = newBrowser(holding(LAB));
  assert.equal((await browser.logIn(notebook, { classes: [MFA] })).problem, 'not-allowed');

  registry.answer = { redirect: `${registry.url}/terms` };
  const back = new URL((await browser.logIn(notebook)).url).searchParams.get('return');
  registry.answer = holding(LAB);
  assert.ok((await browser.open(back)).received.subject);
});

test('while an optional directory fails, `allow` is not met and `owns` holds', async (t) => {
  registry.answer = holding(LAB);
  const browser = newBrowser(holding(LAB, LIBRARY));
  const [ofReader, ofNotebook] = [
    await tokensFrom(reader, browser),
    await tokensFrom(notebook, browser),
  ];
  await withSettings(t, { ...directory, optional: true });
  registry.answer = 500;

  assert.equal((await browser.logIn(notebook)).problem, 'directory-unavailable');
  const { claims } = (await browser.logIn(reader, OFFLINE)).received;
  assert.deepEqual(claims.eduperson_entitlement, [LIBRARY]);

  const refreshed = await reader.verify((await refresh(reader, ofReader)).body.id_token);
  assert.deepEqual(refreshed.eduperson_entitlement, [LIBRARY]);
  assert.equal(await refusalOf(notebook, ofNotebook), 'temporarily_unavailable');
});

test('the outage of an optional directory gives nobody another name', async (t) => {
  await withSettings(t, { ...directory, optional: true });
  const [named, unknown] = [newBrowser(), newBrowser()];
  registry.answer = { attributes: { uid: ['augusta'], mail: ['augusta@saml.example'] } };
  const [ofPortal, ofBoard] = [await tokensFrom(portal, named), await tokensFrom(board, named)];
  registry.answer = 404;
  const { subject } = (await unknown.logIn(board)).received;

  registry.answer = 500;
  for (const [service, tokens] of [
    [portal, ofPortal],
    [board, ofBoard],
  ]) {
    const params = { id_token_hint: tokens.id_token };
    for (const ask of [{}, { params }])
      assert.equal((await named.logIn(service, ask)).problem, 'directory-unavailable');
    assert.equal(await refusalOf(service, tokens), 'temporarily_unavailable');
  }
  assert.equal((await newBrowser().logIn(board)).problem, 'directory-unavailable');
  assert.equal((await unknown.logIn(board)).received.subject, subject);
});

test('a refresh asks the same question again, and gives the values of now', async () => {
  registry.answer = holding(LAB);
  const tokens = await tokensFrom(portal, newBrowser(holding(LIBRARY)));
  registry.answer = holding(CHOIR);
  const { body } = await refresh(portal, tokens);
  assert.deepEqual(registry.asked, [registry.asked[0], registry.asked[0]]);

  const info = await (await userinfo(portal, body.access_token)).json();
  for (const claims of [await portal.verify(body.id_token), info]) {
    assert.deepEqual(
      [claims.eduperson_entitlement, claims.name],
      [[LIBRARY, CHOIR], 'Ada Example'],
    );
  }
});

test('a refresh is refused for a denial, a redirect, or a group that was left', async () => {
  registry.answer = holding(LAB);
  const tokens = await tokensFrom(notebook);
  const redirect = `${registry.url}/terms`;
  for (const answer of [
    { ...holding(LAB), deny: 'No.' },
    { ...holding(LAB), redirect },
    holding(CHOIR),
    404,
  ]) {
    registry.answer = answer;
    assert.equal(await refusalOf(notebook, tokens), 'invalid_grant');
  }
  registry.answer = holding(LAB);
  assert.equal(await refusalOf(notebook, tokens), undefined);
});

test('a refresh is refused once the directory calls the person by another subject', async () => {
  registry.answer = { attributes: { uid: ['lovelace'] } };
  const tokens = await tokensFrom(shell);
  assert.equal((await shell.verify((await refresh(shell, tokens)).body.id_token)).sub, 'lovelace');
  registry.answer = { attributes: { uid: ['king'] } };
  assert.equal(await refusalOf(shell, tokens), 'invalid_grant');
});

test('an outage is not taken for another person when a service names its subject', async () => {
  registry.answer = { attributes: { uid: ['byron'] } };
  const browser = newBrowser();
  const params = { id_token_hint: (await tokensFrom(shell, browser)).id_token };
  registry.answer = 500;
  const page = await browser.logIn(shell, { params });
  assert.equal(page.problem, 'directory-unavailable');

  registry.answer = { attributes: { uid: ['babbage'] } };
  world.clock.advance(5 * SECOND);
  assert.ok((await page.follow('Try again')).received.error);
});

test('a refresh during an outage is a 503, and its rotating token is not used up', async () => {
  const tokens = await tokensFrom(app);
  registry.answer = 500;
  const { status, body } = await refresh(app, tokens);
  assert.deepEqual([status, body.error], [503, 'temporarily_unavailable']);
  const { detail } = (await world.audit()).at(-1);
  assert.deepEqual([detail.check, detail.service], ['directory', app.name]);
  registry.answer = {};
  world.clock.advance(5 * SECOND);
  assert.equal((await refresh(app, tokens)).status, 200);
});

test('a refresh token that is used twice ends its successor, whatever the directory says', async () => {
  const tokens = await tokensFrom(app);
  const { body: next } = await refresh(app, tokens);
  registry.answer = { deny: 'No.' };
  await refresh(app, tokens);
  registry.answer = {};
  assert.equal(await refusalOf(app, next), 'invalid_grant');
});

test('a token from before there was a directory does not get round it', async (t) => {
  await withSettings(t, undefined);
  const tokens = await tokensFrom(portal);
  await world.restart({ directory });
  registry.answer = { deny: 'No.' };
  assert.equal(await refusalOf(portal, tokens), 'invalid_grant');
});

test("a device's login and its refresh are put to the directory too", async () => {
  const device = await newDevice(portal, OFFLINE);
  registry.answer = { deny: 'No.' };
  const page = await device.allow(newBrowser());
  assert.equal(page.problem, 'directory-denied');
  assert.equal((await device.poll()).error, 'authorization_pending');

  registry.answer = holding(LAB);
  await page.follow('Try again');
  const tokens = await device.poll();
  assert.deepEqual((await portal.verify(tokens.id_token)).eduperson_entitlement, [LAB]);
  registry.answer = { deny: 'No.' };
  assert.equal(await refusalOf(portal, tokens), 'invalid_grant');
});
