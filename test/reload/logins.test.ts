import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { codeFor } from '../oidc/provider/code-flow.ts';
import { eventually } from '../support/eventually.ts';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { startWorld } from '../support/world.ts';
import { startReloading } from './reloading.ts';

const world = await startWorld({ app: false, config: { metrics: { listen: '127.0.0.1:0' } } });
const stile = await startReloading(world.configFile, { env: world.env });
world.routeTo(stile);
after(() => stile.stop().then(world.close));

const { saml, oidc } = world.services;
const { usual } = stile;
const without = (list, name) => ({ [list]: usual[list].filter((entry) => entry.name !== name) });
const everyService = (changes) => ({
  services: usual.services.map((one) => ({ ...one, ...changes })),
});
const visitor = (home = world.homes.saml) => world.browser(world.person(home));

async function reloadWith(changes = {}) {
  const outcome = await stile.reloadWith(changes);
  assert.equal(outcome.msg, 'reloaded', outcome.cause);
  return outcome;
}

function scenario(name, run) {
  test(name, async (t) => {
    await reloadWith();
    await run(t);
  });
}

/** A user who is about to send home's answer to Stile. */
const backFrom = (home, service) =>
  visitor(home).logIn(service, {}, { stopAt: /\/saml\/sp\/acs|\/oidc\/callback\/\w+\?/ });

async function atStepUp(service) {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  return world.browser(person).logIn(service, { classes: [MFA] });
}

scenario('a service is taken away and added, and a policy tightened', async () => {
  assert.deepEqual((await reloadWith(without('services', 'oidc'))).changed, ['services']);
  assert.equal((await visitor().logIn(oidc)).problem, 'unknown-service');
  await reloadWith(everyService({ require: 'mfa' }));
  for (const service of [saml, oidc]) {
    const person = world.person(world.homes.saml);
    await world.setPhone(person);
    assert.equal((await world.browser(person).logIn(service)).name, 'send-sms');
  }
});

scenario('users at home and on a step-up page go on, and a code is redeemed', async () => {
  const atHomes = [await backFrom(world.homes.saml, oidc), await backFrom(world.homes.oidc, saml)];
  const stepUp = await atStepUp(saml);
  const { redeem } = await codeFor(visitor(), oidc);

  await reloadWith({ ...everyService({ displayName: 'New' }), branding: { name: 'Renamed' } });
  for (const page of atHomes) assert.ok((await page.proceed()).received.authnClass);
  assert.match((await stepUp.reload()).text, /Renamed/);
  assert.equal((await world.enrolApp(stepUp)).page.received.authnClass, MFA);
  assert.equal((await redeem()).status, 200);
});

scenario('a request in flight ends with the parts that it began with', async (t) => {
  const held = [];
  const directory = await listenOnLoopback((_req, res) => held.push(res));
  t.after(directory.close);
  await reloadWith({ directory: { http: { url: directory.url } } });
  const login = visitor().logIn(saml);
  await eventually(() => assert.equal(held.length, 1));
  await reloadWith();
  held[0].writeHead(200, { 'content-type': 'application/json' }).end('{}');
  assert.ok((await login).received.authnClass);
});

scenario('no login fails while reloads follow each other', async () => {
  let reloading = true;
  const users = Object.values(world.homes).map(async (home) => {
    while (reloading) {
      for (const service of [saml, oidc]) {
        assert.ok((await visitor(home).logIn(service)).received.authnClass);
      }
    }
  });
  async function reloads() {
    for (let round = 0; round < 10; round++) {
      await reloadWith(everyService({ displayName: `Round ${round}` }));
    }
  }
  await Promise.all([...users, reloads().finally(() => (reloading = false))]);
});

for (const name of ['saml', 'oidc']) {
  scenario(`a login whose ${name} service was removed ends on a page that says so`, async () => {
    const atHome = await backFrom(world.homes.saml, world.services[name]);
    const stepUp = await atStepUp(world.services[name]);
    await reloadWith(without('services', name));
    assert.equal((await atHome.proceed()).problem, 'unknown-service');
    assert.equal((await stepUp.submit()).problem, 'unknown-service');
  });

  scenario(`so does one whose ${name} home was removed`, async () => {
    const atHome = await backFrom(world.homes[name], saml);
    await reloadWith(without('identityProviders', name));
    assert.equal((await atHome.proceed()).problem, 'unknown-home');
  });
}

scenario('a token of the API is let in, and then withdrawn', async () => {
  const token = 'a'.repeat(32);
  const status = async () => {
    const headers = { authorization: `Bearer ${token}` };
    return (await fetch(`${world.baseUrl}/api/v1/audit`, { headers })).status;
  };
  await reloadWith({ admin: { tokens: [{ name: 'desk', token, role: 'auditor' }] } });
  assert.equal(await status(), 200);
  await reloadWith({ admin: {} });
  assert.equal(await status(), 401);
});

scenario('a faulty file changes nothing, and the log and a metric say so', async () => {
  const { level, cause } = await stile.reloadWith({ services: [], servces: [] });
  assert.equal(level, 'error');
  assert.match(cause, /line \d+: servces is not a key/);
  assert.equal(await stile.metric('stile_reload_succeeded'), 0);
  assert.ok((await visitor().logIn(saml)).received.authnClass);
  await reloadWith();
  assert.equal(await stile.metric('stile_reload_succeeded'), 1);
});

scenario('so does faulty metadata, though the configuration is the same', async (t) => {
  const { metadata } = usual.services.find(({ name }) => name === 'saml').saml;
  const file = join(world.directory, metadata);
  const good = readFileSync(file);
  t.after(() => writeFileSync(file, good));
  writeFileSync(file, '<half');
  assert.match((await stile.reloadWith()).cause, /^services\.saml: /);
  assert.ok((await visitor().logIn(saml)).received.authnClass);
});

scenario(
  'a key that needs a restart is named and keeps its value, and the rest changes',
  async () => {
    const { changed, earlier } = await reloadWith({
      scope: 'new.example',
      contact: 'a@example.org',
    });
    assert.deepEqual(changed, ['contact']);
    assert.deepEqual(earlier.find(({ level }) => level === 'warn').keys, ['scope']);
    assert.match((await visitor().logIn(oidc)).received.subject, /@stile\.example$/);

    await stile.hangUp();
    assert.equal(await stile.metric('stile_reload_restart_keys'), 1);
    await reloadWith();
    assert.equal(await stile.metric('stile_reload_restart_keys'), 0);
  },
);
