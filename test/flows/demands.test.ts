import assert from 'node:assert/strict';
import { after, beforeEach, describe, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { MINUTE, SECOND } from '../../src/platform/clock.ts';
import { startWorld } from '../support/world.ts';

const NOT_REPEATED = { saml: 'AuthnFailed', oidc: 'login_required' };

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

for (const home of Object.values(world.homes)) {
  for (const service of Object.values(world.services)) {
    describe(`${service.protocol} service, ${home.protocol} home`, () => {
      describe('a forced login', () => forced(service, home));
      describe('a passive login', () => passive(service, home));
      describe('a login that names its subject', () => named(service, home));
      // SAML has no way to ask for one.
      if (service.protocol === 'oidc') describe('a maximum age', () => maximumAge(service, home));
    });
  }
}

/** A browser whose login lies ten minutes back, well past the skew allowed between clocks. */
async function oldSession(home, { mfa }) {
  const session = mfa ? await world.enrolled(home) : { browser: world.browser(world.person(home)) };
  const { received } = await session.browser.logIn(world.services.saml);
  world.clock.advance(10 * MINUTE);
  world.reset();
  session.browser.shown.length = 0;
  return { ...session, first: received, now: world.clock() };
}

/** OIDC counts in whole seconds. */
function seconds(time: number) {
  return Math.floor(time / SECOND);
}

function forced(service, home) {
  test('is forced at home too, and reports the new time', async () => {
    const { browser, now } = await oldSession(home, { mfa: false });
    const { received } = await browser.logIn(service, { forced: true });
    assert.deepEqual(
      home.requests.map(({ forced }) => forced),
      [true],
    );
    assert.ok(browser.shown.includes('home-login'));
    assert.ok(seconds(received.authTime) >= seconds(now));
  });

  test('repeats the second factor, after another chance for home', async () => {
    const { browser, app, now } = await oldSession(home, { mfa: true });
    const challenge = await browser.logIn(service, { classes: [MFA], forced: true });
    assert.deepEqual(home.requests[0].classes, [MFA, PPT]);
    const { received } = await world.answer(challenge, app);
    assert.equal(received.authnClass, MFA);
    assert.ok(seconds(received.authTime) >= seconds(now));
  });

  test('does not claim MFA on the strength of the earlier second factor', async () => {
    const { browser } = await oldSession(home, { mfa: true });
    assert.equal((await browser.logIn(service, { forced: true })).received.authnClass, PPT);
  });

  test('stays forced when a strict home is asked again', async () => {
    const { browser } = await oldSession(home, { mfa: true });
    home.behaviour.kind = 'strict';
    const page = await browser.logIn(service, { classes: [MFA], forced: true });
    assert.equal(page.name, 'challenge-totp');
    assert.deepEqual(
      home.requests.map(({ forced }) => forced),
      [true, true],
    );
  });

  test('is refused, and does not loop, when home answers with its old login', async () => {
    const { browser } = await oldSession(home, { mfa: false });
    home.behaviour.ignoresForced = true;
    const { received } = await browser.logIn(service, { forced: true });
    assert.equal(received.error, NOT_REPEATED[service.protocol]);
    assert.equal(home.requests.length, 1);
  });

  test('is refused unseen when it is passive as well', async () => {
    const { browser } = await oldSession(home, { mfa: false });
    const { received } = await browser.logIn(service, { forced: true, passive: true });
    // OIDC forbids the pair outright.
    const refusals = { saml: 'needs-interaction', oidc: 'invalid_request' };
    assert.equal(received.refusal, refusals[service.protocol]);
    assert.deepEqual(browser.shown, ['received']);
  });
}

function passive(service, home) {
  async function unseen(browser, ask) {
    browser.shown.length = 0;
    const { received } = await browser.logIn(service, { passive: true, ...ask });
    assert.deepEqual(browser.shown, ['received']);
    assert.ok(home.requests.every(({ passive }) => passive));
    return received;
  }

  test('is answered from the session, with the time of its login', async () => {
    const { browser, first } = await oldSession(home, { mfa: true });
    const received = await unseen(browser, { classes: [MFA] });
    assert.equal(received.authnClass, MFA);
    assert.equal(seconds(received.authTime), seconds(first.authTime));
  });

  test('is refused when an organisation would have to be chosen', async () => {
    const received = await unseen(world.browser(), { state: 'kept' });
    assert.deepEqual([received.refusal, received.state], ['needs-interaction', 'kept']);
  });

  test('is passed home, and refused when home has no session either', async () => {
    const received = await unseen(world.browser(), { hints: [home.id] });
    assert.equal(received.refusal, 'needs-interaction');
    assert.equal(home.requests.length, 1);
  });

  test("is answered from home's session when Stile's has ended", async () => {
    const { browser, first } = await oldSession(home, { mfa: false });
    await browser.jar.store.removeCookies('localhost', null);
    const received = await unseen(browser, { hints: [home.id] });
    assert.equal(home.requests.length, 1);
    assert.equal(received.subject, first.subject);
    assert.equal(seconds(received.authTime), seconds(first.authTime));
  });

  test('is refused when it wants MFA of a password session', async () => {
    const browser = world.browser((await world.enrolled(home)).person);
    await browser.logIn(service);
    world.reset();
    assert.equal((await unseen(browser, { classes: [MFA] })).refusal, 'needs-interaction');
  });
}

function named(service, home) {
  async function someone() {
    const browser = world.browser(world.person(home));
    return { browser, subject: (await browser.logIn(service)).received.subject };
  }

  test('is answered for that person', async () => {
    const { browser, subject } = await someone();
    const { received } = await world.browser(browser.person).logIn(service, { subject });
    assert.equal(received.subject, subject);
  });

  test('is refused when another person logs in', async () => {
    const [{ subject }, other] = [await someone(), await someone()];
    const { received } = await other.browser.logIn(service, { subject });
    assert.ok(received.refusal);
    assert.equal(received.subject, undefined);
  });
}

function maximumAge(service, home) {
  test('that the session meets asks nothing of anyone', async () => {
    const { browser, first } = await oldSession(home, { mfa: true });
    const { received } = await browser.logIn(service, { classes: [MFA], maxAge: 15 * MINUTE });
    assert.deepEqual(browser.shown, ['received']);
    assert.deepEqual(home.requests, []);
    assert.equal(seconds(received.authTime), seconds(first.authTime));
  });

  for (const maxAge of [MINUTE, 0]) {
    test(`of ${maxAge / SECOND} seconds repeats every factor of an older session`, async () => {
      const { browser, app, now } = await oldSession(home, { mfa: true });
      const challenge = await browser.logIn(service, { classes: [MFA], maxAge });
      assert.ok(browser.shown.includes('home-login'));
      const { received } = await world.answer(challenge, app);
      assert.equal(received.authnClass, MFA);
      assert.ok(seconds(received.authTime) >= seconds(now));
    });
  }

  test('is judged at the arrival of the request, so a slow user is not sent round again', async () => {
    const { browser, app } = await oldSession(home, { mfa: true });
    const challenge = await browser.logIn(service, { classes: [MFA], maxAge: MINUTE });
    world.clock.advance(5 * MINUTE);
    assert.equal((await world.answer(challenge, app)).received.authnClass, MFA);
    assert.equal(home.requests.length, 1);
  });

  test("holds against an old session at home, when Stile's has ended", async () => {
    const { browser, now } = await oldSession(home, { mfa: false });
    await browser.jar.store.removeCookies('localhost', null);
    const { received } = await browser.logIn(service, { maxAge: MINUTE });
    assert.ok(seconds(received.authTime) >= seconds(now));
  });

  test('is refused when home answers with its old login', async () => {
    const { browser } = await oldSession(home, { mfa: false });
    home.behaviour.ignoresForced = true;
    const { received } = await browser.logIn(service, { maxAge: MINUTE });
    assert.equal(received.error, NOT_REPEATED.oidc);
    assert.equal(home.requests.length, 1);
  });

  test('that has passed refuses a passive login', async () => {
    const { browser } = await oldSession(home, { mfa: false });
    const { received } = await browser.logIn(service, { maxAge: MINUTE, passive: true });
    assert.equal(received.refusal, 'needs-interaction');
    assert.deepEqual(browser.shown, ['received']);
  });
}
