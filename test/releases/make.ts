// Makes the data in a folder beside this file, with the code of a release. See README.md.
import assert from 'node:assert/strict';
import crypto from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { mock, test } from 'node:test';
import manifest from '../../package.json' with { type: 'json' };
import { softwarePasskey } from '../support/passkey.ts';
import { startWorld } from '../support/world.ts';
import { browsersIn, MFA, PEOPLE, PERSISTENT, portsOf, stile, stopTimeAt, WORLD } from './cast.ts';
import { dump } from './dump.ts';
import { lastingServices, stoppingAtServices } from './services.ts';

const MADE_AT = Date.parse('2026-01-15T10:00:00Z');
const FOLDER = join(import.meta.dirname, manifest.version);
const OFFLINE = {
  classes: [MFA],
  scope: 'openid profile email offline_access',
  params: { prompt: 'consent' },
};

stopTimeAt(MADE_AT);
const world = await startWorld(WORLD);
const { services, entries } = await lastingServices(world);
await world.restart({ services: entries });
const { saml, oidc } = services;
const newBrowser = browsersIn(world);
const browserOf = (username) => stoppingAtServices(newBrowser(username));
const cookiesOf = (browser) => browser.jar.toJSON().cookies;
const stepUp = (browser, service = saml) => browser.logIn(service, { classes: [MFA] });

async function withPhone(username) {
  const browser = browserOf(username);
  await browser.logIn(saml);
  return Object.assign(browser, { phone: await world.setPhone(browser.person) });
}

async function withApp(username, service = saml) {
  const browser = await withPhone(username);
  const { app, recoveryCodes, page } = await world.enrolApp(await stepUp(browser, service));
  const { subject, nameId, sessionIndex } = await service.receive(page);
  const held = { subject, phone: browser.phone, secret: app.secret, recoveryCodes };
  return { browser, app, held, session: { cookies: cookiesOf(browser), nameId, sessionIndex } };
}

async function withPasskey(username, userVerified) {
  const generate = mock.method(crypto, 'generateKeyPairSync');
  syncBuiltinESMExports();
  const { create, id } = softwarePasskey({ userVerified });
  const privateKey = generate.mock.calls[0].result.privateKey.export({ format: 'jwk' });
  generate.mock.restore();
  const held = { id, privateKey, userVerified, userHandle: undefined };
  await world.enrolPasskey(await stepUp(await withPhone(username)), {
    create(options, origin) {
      held.userHandle = options.user.id;
      return create(options, origin);
    },
  });
  return held;
}

async function whatServicesAreTold() {
  const told = [];
  async function tell(username, service, ask = {}) {
    const received = await services[service].receive(
      await browserOf(username).logIn(services[service], ask),
    );
    told.push({ username, service, ask, told: received.told });
  }
  const scope = (await oidc.party.discovery()).scopes_supported
    .filter((one) => one !== 'offline_access')
    .join(' ');
  for (const username of Object.keys(PEOPLE).filter((name) => !/^(expected|at)-/.test(name))) {
    if (!['app', 'passkey'].includes(username)) await tell(username, 'saml-everything');
    else {
      for (const name of Object.keys(services)) {
        await tell(username, name);
        await tell(
          username,
          name,
          name.startsWith('saml') ? { nameIdFormat: PERSISTENT } : { scope },
        );
      }
    }
  }
  return told;
}

async function expected() {
  await stile(world, 'user', 'set-phone', 'Expected@saml.example', '+420601999999', '--idp=saml');
  const made = await stile(
    world,
    'user',
    'activation-code',
    'expected-oidc',
    '--idp=oidc',
    '--json',
  );
  return { phone: '+420601999999', activationCode: JSON.parse(made).code };
}

async function throttled() {
  const { app, held } = await withApp('throttled');
  let page = await stepUp(browserOf('throttled'));
  for (let tries = 0; tries < 5; tries++) page = await page.submit({ code: app.wrongCode() });
  return { ...held, alert: page.alert };
}

async function afterRecovery(username, service, ask) {
  const { held } = await withApp(username);
  const browser = browserOf(username);
  const form = await (await browser.logIn(service, ask)).follow('/recovery');
  return { browser, held, page: await form.submit({ code: held.recoveryCodes[0] }) };
}

async function sessionsAndTokens() {
  const byApp = await withApp('session');
  const offline = await oidc.receive(await byApp.browser.logIn(oidc, OFFLINE));
  const { next: unredeemed } = await stepUp(byApp.browser, oidc);

  const recovered = await afterRecovery('recovered', oidc, OFFLINE);
  const byCode = await oidc.receive(await recovered.page.submit({}, '/not-now'));

  world.homes.saml.behaviour.kind = 'mfa';
  const browser = browserOf('home-mfa');
  const byHome = await oidc.receive(await browser.logIn(oidc, OFFLINE));
  delete world.homes.saml.behaviour.kind;

  const single = browserOf('password');
  const byPassword = await oidc.receive(await single.logIn(oidc, { ...OFFLINE, classes: [] }));
  return {
    sessions: {
      session: { cookies: cookiesOf(byApp.browser), ...offline },
      recovered: { cookies: cookiesOf(recovered.browser), ...byCode },
      'home-mfa': { cookies: cookiesOf(browser), ...byHome },
      password: { cookies: cookiesOf(single), ...byPassword },
    },
    recovered: recovered.held,
    unredeemed,
    toLogOut: (await withApp('to-log-out')).session,
  };
}

/** Each with the browser's cookies, and the form on its screen or the request that it is to send. */
async function waitingLogins() {
  const waiting = {};
  function keep(browser, page, name, more = {}) {
    if (name) assert.equal(page.name, name);
    const next = page.next ?? page.form();
    waiting[browser.person.username] = {
      cookies: cookiesOf(browser),
      url: page.url,
      next,
      ...more,
    };
  }
  const secretOn = (page) =>
    new URL(page.dom.querySelector('a[href^="otpauth"]').getAttribute('href')).searchParams.get(
      'secret',
    );

  for (const [username, service] of [
    ['at-saml-home', oidc],
    ['at-oidc-home', saml],
  ]) {
    const browser = browserOf(username);
    const stopAt = ({ url }) => url.startsWith(browser.person.home.url);
    keep(browser, await browser.logIn(service, {}, { stopAt }), undefined);
  }

  let { held } = await withApp('at-challenge');
  let browser = browserOf('at-challenge');
  keep(browser, await stepUp(browser, oidc), 'challenge-totp', held);

  browser = await withPhone('at-sms-code');
  keep(browser, await (await stepUp(browser)).submit(), 'sms-code', { code: world.smsCode() });

  browser = await withPhone('past-sms-code');
  let page = await (await world.passGate(await stepUp(browser))).submit();
  keep(browser, page, 'enrol-totp', { secret: secretOn(page) });

  browser = browserOf('past-activation-code');
  await browser.logIn(saml);
  const code = await world.activationCode(browser.person);
  page = await (await (await stepUp(browser)).submit({ code })).submit();
  keep(browser, page, 'enrol-totp', { secret: secretOn(page) });

  ({ browser, page } = await afterRecovery('past-recovery-code', saml, { classes: [MFA] }));
  page = await page.submit();
  keep(browser, page, 'enrol-totp', { secret: secretOn(page) });

  ({ held } = await withApp('adding-factor'));
  browser = browserOf('adding-factor');
  world.homes.saml.behaviour.kind = 'mfa';
  await browser.open('/account');
  delete world.homes.saml.behaviour.kind;
  keep(browser, await browser.open('/account/factors/new'), 'challenge-totp', held);
  return waiting;
}

async function publishedKeys() {
  const text = async (path) => (await fetch(world.baseUrl + path)).text();
  const certificates = async (path) => (await text(path)).match(/(?<=X509Certificate>)[^<]{99,}/g);
  return {
    idp: await certificates('/saml/idp/metadata'),
    sp: await certificates('/saml/sp/metadata'),
    jwks: (await (await fetch((await oidc.party.discovery()).jwks_uri)).json()).keys,
  };
}

test(`make the data of ${manifest.version}`, async (t) => {
  t.after(() => world.close());
  const kept = {
    madeAt: MADE_AT,
    secret: world.env.STILE_SECRET,
    ports: portsOf(world),
    keys: await publishedKeys(),
    answers: await whatServicesAreTold(),
    app: (await withApp('app')).held,
    passkeys: {
      passkey: await withPasskey('passkey', true),
      'plain-key': await withPasskey('plain-key', false),
    },
    expected: await expected(),
    throttled: await throttled(),
    ...(await sessionsAndTokens()),
    waiting: await waitingLogins(),
    shown: JSON.parse(
      await stile(world, 'user', 'show', 'recovered@saml.example', '--idp=saml', '--json'),
    ),
    audit: JSON.parse(
      await stile(world, 'audit', 'recovered@saml.example', '--idp=saml', '--json'),
    ),
  };
  assert.equal(world.clock(), MADE_AT);

  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER);
  await stile(world, 'backup', join(FOLDER, 'backup.gz'));
  writeFileSync(join(FOLDER, 'database.sql'), await dump(world.env.DATABASE_URL));
  writeFileSync(join(FOLDER, 'kept.json'), JSON.stringify(kept));
});
