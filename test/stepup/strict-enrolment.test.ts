import assert from 'node:assert/strict';
import { after, afterEach, describe, test } from 'node:test';
import { MFA, PHISHING_RESISTANT, PPT } from '../../src/login/records/levels.ts';
import { DAY, HOUR } from '../../src/platform/clock.ts';
import { admin, helpDesk } from '../notices/notified.ts';
import { asking, callerWith, PREFIX, statusIn } from '../saml/sfo/callers.ts';
import { linkingShortCuts } from '../support/linking.ts';
import { startWorld } from '../support/world.ts';

const config = { enrolment: { strict: true }, phishingResistant: true, admin };
const world = await startWorld({
  config,
  services: { proxy: callerWith({ user: '*@saml.example', home: 'saml' }) },
});
after(() => world.close());
afterEach(() => world.reset());

const { stepUp, tryToAdd, agree } = linkingShortCuts(world);
const { saml: home, oidc } = world.homes;
const ask = (browser, ...classes) => browser.logIn(world.services.saml, { classes });
const explain = async (person, asked: string) => {
  const user = await world.accountId(person);
  const question = ['--service', 'saml', '--idp', 'saml', '--class', asked, '--user', user];
  return (await world.cli('explain', ...question)).stdout;
};

async function withPhone(at = home) {
  const person = world.person(at);
  await world.setPhone(person);
  return person;
}

async function logInWithMfaAtHome(person) {
  home.behaviour.kind = 'mfa';
  assert.equal((await stepUp(person)).received.authnClass, MFA);
  home.behaviour = {};
}

describe('an SMS unlocks nothing', () => {
  test('after a reset: it takes an activation code', async () => {
    const { person } = await world.enrolled();
    await helpDesk(world, person, 'POST', '/reset');
    const page = await stepUp(person);
    assert.match(page.text, /Your account was reset[^]+activation code/);
    assert.match((await world.audit(person)).at(-1).detail.cause, /no SMS after a reset/);
    assert.match(await explain(person, 'mfa'), /no SMS after a reset/);

    const code = await world.activationCode(person);
    const enrolled = await world.enrolApp(await (await stepUp(person)).submit({ code }));
    assert.equal(enrolled.page.received.authnClass, MFA);
  });

  test('after a reset: or fresh MFA at home', async () => {
    const { person } = await world.enrolled();
    await helpDesk(world, person, 'POST', '/reset');
    home.behaviour.kind = 'mfa';
    assert.equal((await world.browser(person).open('/account/factors/new')).name, 'choose-factor');
  });

  test('after a reset, for whoever adds that login to an account of their own', async () => {
    const [thief, victim] = [await world.enrolled(), await withPhone(oidc)];
    await helpDesk(world, victim, 'POST', '/reset');
    assert.equal((await tryToAdd(thief, victim)).name, 'cannot-link');
  });

  test('after a reset, and a caller is told nothing that it could take for a waiver', async () => {
    const { person } = await world.enrolled();
    await helpDesk(world, person, 'POST', '/reset');
    const page = await world
      .browser()
      .logIn(world.services.proxy, asking(PREFIX + person.username));
    assert.match(page.text, /Your account was reset/);
    assert.match(statusIn(await page.submit())[0], /AuthnFailed/);
  });

  test('for 90 days after MFA at home', async () => {
    const person = await withPhone();
    await logInWithMfaAtHome(person);
    world.clock.advance(90 * DAY - HOUR);
    assert.match((await stepUp(person)).text, /recently logged in with your organisation's own/);
    world.clock.advance(DAY + HOUR);
    assert.equal((await stepUp(person)).name, 'send-sms');
    world.clock.advance(-91 * DAY);
  });

  test('even if its code was entered just before MFA at home', async () => {
    const person = await withPhone();
    const choice = await world.passGate(await stepUp(person));
    await logInWithMfaAtHome(person);
    assert.equal((await choice.submit()).name, 'mfa-impossible');
  });
});

describe('a passkey', () => {
  async function withPasskeyByCode() {
    const user = await world.enrolled();
    const { passkey, page } = await world.enrolPasskey(await ask(user.browser, PHISHING_RESISTANT));
    return { ...user, passkey, page };
  }

  async function withFirstPasskey(at = home) {
    const person = await withPhone(at);
    const browser = world.browser(person);
    return {
      person,
      browser,
      ...(await world.enrolPasskey(await ask(browser, PHISHING_RESISTANT))),
    };
  }

  const logInWith = async (person, passkey) =>
    world.answer(await ask(world.browser(person), PHISHING_RESISTANT), passkey);
  const addPasskey = async (browser) =>
    world.enrolPasskey(await browser.open('/account/factors/new'));

  test('that a code let in is MFA at once, and phishing-resistant after 72 hours', async () => {
    const { person, browser, passkey, page } = await withPasskeyByCode();
    assert.equal(page.name, 'passkey-waits');
    assert.equal((await page.submit()).received.refusal, 'unmet');
    const fallback = await ask(browser, PHISHING_RESISTANT, MFA);
    assert.equal((await fallback.submit()).received.authnClass, MFA);
    assert.match((await browser.open('/account')).text, /insist on a passkey, from/);
    assert.match(await explain(person, 'phr'), /the passkey must wait/);

    world.clock.advance(71 * HOUR);
    assert.equal((await logInWith(person, passkey)).name, 'passkey-waits');
    world.clock.advance(HOUR);
    assert.equal((await logInWith(person, passkey)).received.authnClass, PHISHING_RESISTANT);
    world.clock.advance(-72 * HOUR);
  });

  test('that waits is not reported to a service that needs no factor, but would take its class', async () => {
    const { browser } = await withPasskeyByCode();
    const request = { classes: [PPT, PHISHING_RESISTANT], comparison: 'maximum' };
    assert.equal((await browser.logIn(world.services.saml, request)).received.authnClass, MFA);
  });

  test('counts at once when the help desk confirms it', async () => {
    const { person, page } = await withPasskeyByCode();
    const [app, key] = (await helpDesk(world, person, 'GET', '')).factors;
    assert.deepEqual([app.waitsUntil, typeof key.waitsUntil], [undefined, 'string']);
    const confirm = async ({ id }) =>
      world.cli('user', 'confirm-passkey', await world.accountId(person), '--', id);
    assert.match((await confirm(app)).stderr, /no such passkey/);
    assert.match((await confirm(key)).stdout, /waits no longer/);
    assert.equal((await page.follow('has confirmed it')).received.authnClass, PHISHING_RESISTANT);
  });

  test('counts at once as the first factor, and so does one that it lets in', async () => {
    const { person, browser, page } = await withFirstPasskey();
    assert.equal(page.received.authnClass, PHISHING_RESISTANT);
    const { passkey } = await addPasskey(browser);
    assert.equal((await logInWith(person, passkey)).received.authnClass, PHISHING_RESISTANT);
  });

  test('that waits lets in none that does not', async () => {
    const { person, browser } = await withPasskeyByCode();
    const { passkey } = await addPasskey(browser);
    assert.equal((await logInWith(person, passkey)).name, 'passkey-waits');
  });

  test('that a recovery code let in waits, beside an older one that goes on working', async () => {
    const { person, passkey: older, recoveryCodes } = await withFirstPasskey();
    const form = await (await stepUp(person)).follow('/recovery');
    const { passkey } = await world.enrolPasskey(await form.submit({ code: recoveryCodes[0] }));
    assert.match((await logInWith(person, passkey)).text, /with your older passkey/);
    assert.equal((await logInWith(person, older)).received.authnClass, PHISHING_RESISTANT);
  });

  test('waits too if it comes by joining two accounts with a code, from either side', async () => {
    for (const thiefAdds of [false, true]) {
      const [victim, thief] = [await world.enrolled(), await withFirstPasskey(oidc)];
      const [own, other] = thiefAdds ? [thief, victim] : [victim, thief];
      await agree(
        await world.answer(await tryToAdd(own, other.person), other.app ?? other.passkey),
      );
      const page = await ask(world.browser(victim.person), PHISHING_RESISTANT);
      const factor = page.name === 'challenge-totp' ? victim.app : thief.passkey;
      assert.equal((await world.answer(page, factor)).name, 'passkey-waits');
    }
  });

  test('waits for nothing, and an SMS does after a reset, without strict enrolment', async () => {
    await world.restart({ enrolment: {} });
    const { person, page } = await withPasskeyByCode();
    assert.equal(page.received.authnClass, PHISHING_RESISTANT);
    await helpDesk(world, person, 'POST', '/reset');
    assert.equal((await stepUp(person)).name, 'send-sms');
  });
});
