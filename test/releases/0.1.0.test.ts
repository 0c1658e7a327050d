import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { MINUTE } from '../../src/platform/clock.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { MFA, PHISHING_RESISTANT, stile, stopTimeAt } from './cast.ts';
import { keptBy, keptPasskey, openRelease } from './open.ts';

const VERSION = '0.1.0';
const { madeAt, answers, sessions } = keptBy(VERSION);
stopTimeAt(madeAt + 1000);

let release, world, kept, services, browserOf, appWith;

function opening(from: 'database' | 'backup') {
  before(async () => {
    release = await openRelease(VERSION, from);
    ({ world, kept, services, browserOf, appWith } = release);
  });
  after(() => release?.close());
}

const stepUp = (username, classes = [MFA]) => browserOf(username).logIn(services.saml, { classes });
const classOn = async (page, service = services.saml) => (await service.receive(page)).authnClass;

/** A later Stile may say more than the release did, but nothing else. */
function assertHolds(now, then, path = '') {
  if (Array.isArray(then) || typeof then !== 'object' || then === null) {
    assert.deepEqual({ [path]: now }, { [path]: then });
  } else {
    for (const key of Object.keys(then)) assertHolds(now?.[key], then[key], `${path}/${key}`);
  }
}

function whatLasts(from: 'database' | 'backup') {
  test('the help desk sees the account and its audit rows as it did', async () => {
    const ask = async (...args) =>
      JSON.parse(await stile(world, ...args, 'recovered@saml.example', '--idp=saml', '--json'));
    const [shown, audit] = await Promise.all([ask('user', 'show'), ask('audit')]);
    const { identifiers, factors, ...facts } = kept.shown;
    // A backup holds no sessions.
    if (from === 'backup') facts.sessions = 0;
    assertHolds(shown, { ...facts, identifiers: { ...identifiers }, factors: { ...factors } });
    assertHolds(audit, { ...kept.audit });
  });

  test('the same keys are published', async () => {
    for (const role of ['idp', 'sp']) {
      const metadata = await (await fetch(`${world.baseUrl}/saml/${role}/metadata`)).text();
      for (const certificate of kept.keys[role]) assert.ok(metadata.includes(certificate), role);
    }
    const { jwks_uri } = await services.oidc.party.discovery();
    assert.deepEqual((await (await fetch(jwks_uri)).json()).keys, kept.keys.jwks);
  });

  for (const username of new Set(answers.map((answer) => answer.username))) {
    test(`services get every value that they got for "${username}"`, async () => {
      const browser = browserOf(username);
      for (const { service, ask, told } of kept.answers.filter(
        (one) => one.username === username,
      )) {
        const received = await services[service].receive(
          await browser.logIn(services[service], ask),
        );
        assertHolds(received.told, told, service);
      }
    });
  }

  test('wrong codes still cause a wait, and then the right one works', async () => {
    const app = authenticatorApp(kept.throttled.secret, world.clock);
    const code = app.codeAt(world.clock() + MINUTE / 2);
    const page = await (await stepUp('throttled')).submit({ code });
    assert.match(page.alert, /\b(29|30) seconds/);
    world.clock.advance(MINUTE / 2);
    assert.equal(await classOn(await page.submit({ code })), MFA);
  });

  test('the app works, but not with the code that was used', async () => {
    const app = authenticatorApp(kept.app.secret, world.clock);
    const page = await (await stepUp('app')).submit({ code: app.codeAt(madeAt) });
    assert.equal(page.name, 'challenge-totp');
    assertHolds(await services.saml.receive(await world.answer(page, app)), {
      authnClass: MFA,
      subject: kept.app.subject,
    });
  });

  test('each passkey works, at the level that it had', async () => {
    const [strong, plain] = [kept.passkeys.passkey, kept.passkeys['plain-key']].map(keptPasskey);
    const answered = async (username, asked, passkey) =>
      world.answer(await stepUp(username, [asked]), passkey);
    assert.equal(
      await classOn(await answered('passkey', PHISHING_RESISTANT, strong)),
      PHISHING_RESISTANT,
    );
    assert.equal(await classOn(await answered('plain-key', MFA, plain)), MFA);
    assert.equal((await answered('plain-key', PHISHING_RESISTANT, plain)).name, 'choose-factor');
  });

  test('a recovery code works, but not the one that was used', async () => {
    const [used, unused] = kept.recovered.recoveryCodes;
    const page = await (
      await (await stepUp('recovered')).follow('/recovery')
    ).submit({ code: used });
    assert.equal(page.name, 'challenge-recovery');
    const offer = await page.submit({ code: unused });
    assert.equal(await classOn(await offer.submit({}, '/not-now')), MFA);
  });

  test('someone who was expected enrols with the phone that the help desk gave', async () => {
    const { page } = await world.enrolApp(await stepUp('expected'));
    assert.equal(await classOn(page), MFA);
    assert.ok(world.smsCode(kept.expected.phone));
  });
}

describe(`the database of ${VERSION}`, () => {
  opening('database');

  // First, since it lasts a minute.
  test('an authorization code is redeemed', async () => {
    assert.equal(await classOn({ next: kept.unredeemed }, services.oidc), MFA);
  });

  whatLasts('database');

  test('someone who was expected enrols with an activation code', async () => {
    const gate = await stepUp('expected-oidc');
    const { page } = await world.enrolApp(
      await gate.submit({ code: kept.expected.activationCode }),
    );
    assert.equal(await classOn(page), MFA);
  });

  for (const username of Object.keys(sessions)) {
    test(`the session and tokens of "${username}" go on`, async () => {
      const { cookies, tokens, told, authnClass, subject, sessionIndex } = kept.sessions[username];
      const { oidc } = services;
      const browser = browserOf(username, cookies);
      const again = await oidc.receive(await browser.logIn(oidc, { classes: [authnClass] }));
      assert.deepEqual(browser.shown, []);
      assertHolds(again, { authnClass, subject, sessionIndex });

      assertHolds(await oidc.userinfo(tokens.access_token), told.userinfo);
      assertHolds((await oidc.refresh(tokens.refresh_token)).told, told);
    });
  }

  test('a session by password is no MFA', async () => {
    const browser = browserOf('password', kept.sessions.password.cookies);
    assert.equal((await browser.logIn(services.saml, { classes: [MFA] })).name, 'mfa-impossible');
  });

  test('a service ends the session by the index that it was given', async () => {
    const { cookies, ...received } = kept.toLogOut;
    const browser = browserOf('to-log-out', cookies);
    const stepUpHere = () => browser.logIn(services.saml, { classes: [MFA] });
    assert.equal(await classOn(await stepUpHere()), MFA);
    await browser.send(await services.saml.party.logoutRequest(received));
    assert.equal((await stepUpHere()).name, 'challenge-totp');
  });

  describe('a login that waited', () => {
    function goOn(username, typed = {}) {
      const { cookies, next } = kept.waiting[username];
      return browserOf(username, cookies).send({ ...next, fields: { ...next.fields, ...typed } });
    }

    test('at home is answered', async () => {
      const { oidc, saml } = services;
      const { told } = await oidc.receive(await goOn('at-saml-home'));
      assert.equal(told.userinfo.email, 'at-saml-home@saml.example');
      const { attributes } = (await saml.receive(await goOn('at-oidc-home'))).told;
      assert.deepEqual(attributes.mail, ['at-oidc-home@oidc.example']);
    });

    test('at the challenge takes the code', async () => {
      const { secret, subject } = kept.waiting['at-challenge'];
      const page = await goOn('at-challenge', { code: appWith(secret).code() });
      assertHolds(await services.oidc.receive(page), { authnClass: MFA, subject });
    });

    test('for a text message takes its code', async () => {
      const choice = await goOn('at-sms-code', { code: kept.waiting['at-sms-code'].code });
      assert.equal(await classOn((await world.enrolApp(choice)).page), MFA);
    });

    for (const username of ['past-sms-code', 'past-activation-code', 'past-recovery-code']) {
      test(`for a new app, "${username}", stores it`, async () => {
        const app = authenticatorApp(kept.waiting[username].secret, world.clock);
        let page = await goOn(username, { code: app.code() });
        if (page.name === 'recovery-codes') page = await page.submit();
        assert.equal(await classOn(page), MFA);
        assert.equal(await classOn(await world.answer(await stepUp(username), app)), MFA);
      });
    }

    test('to add a factor on the account page adds it', async () => {
      const code = appWith(kept.waiting['adding-factor'].secret).code();
      const { page, app } = await world.enrolApp(await goOn('adding-factor', { code }));
      assert.equal(page.name, 'account');
      assert.equal(await classOn(await world.answer(await stepUp('adding-factor'), app)), MFA);
    });
  });
});

describe(`a backup by ${VERSION}`, () => {
  opening('backup');
  whatLasts('backup');
});
