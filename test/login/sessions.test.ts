import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { HOUR, MINUTE } from '../../src/platform/clock.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

const { saml, oidc } = world.services;
const home = world.homes.saml;
const forMfa = { classes: [MFA] };

const isLoggedIn = async (browser) =>
  (await browser.logIn(oidc, { passive: true })).received.refusal === undefined;

async function withCookiesOf(browser) {
  const thief = world.browser();
  for (const cookie of await browser.jar.getCookies(world.baseUrl)) {
    await thief.jar.setCookie(cookie.toString(), world.baseUrl);
  }
  return thief;
}

test('a session ends after an idle hour', async () => {
  const browser = world.browser(world.person(home));
  await browser.logIn(saml);
  world.clock.advance(58 * MINUTE);
  assert.equal(await isLoggedIn(browser), true);
  world.clock.advance(61 * MINUTE);
  assert.equal(await isLoggedIn(browser), false);
});

test('a session in use ends after twelve hours', async () => {
  const browser = world.browser(world.person(home));
  await browser.logIn(saml);
  for (let elapsed = 0; elapsed < 11.5 * HOUR; elapsed += 50 * MINUTE) {
    world.clock.advance(50 * MINUTE);
    assert.equal(await isLoggedIn(browser), true);
  }
  world.clock.advance(30 * MINUTE);
  assert.equal(await isLoggedIn(browser), false);
});

test('a copy of the cookies does not rise with a second factor', async () => {
  const { person, app } = await world.enrolled();
  const browser = world.browser(person);
  const challenge = await browser.logIn(saml, forMfa);
  const thief = await withCookiesOf(browser);
  assert.equal(await isLoggedIn(thief), true);
  await world.answer(challenge, app);
  assert.equal(await isLoggedIn(thief), false);
});

test('a copy of the cookies does not rise with MFA at home', async () => {
  home.behaviour.kind = 'mfa';
  const browser = world.browser(world.person(home));
  await browser.logIn(saml);
  const thief = await withCookiesOf(browser);
  assert.equal((await browser.logIn(saml, forMfa)).received.authnClass, MFA);
  assert.equal(await isLoggedIn(thief), false);
});

test("MFA in one browser does not raise the same person's session in another", async () => {
  const { person, app } = await world.enrolled();
  const waiting = await world.browser(person).logIn(saml, forMfa);
  await world.answer(await world.browser(person).logIn(saml, forMfa), app);
  assert.equal((await waiting.reload()).name, 'challenge-totp');
});

test('another person who comes back inherits nothing', async () => {
  const { browser } = await world.enrolled();
  browser.person = world.person(home);
  const { received } = await browser.logIn(oidc, { forced: true });
  assert.equal(received.subject, `${await world.accountId(browser.person)}@stile.example`);
  assert.equal(received.authnClass, PPT);
});

test("a login that waited for the former person's factor ends, whoever's code is typed", async () => {
  const [victim, attacker] = [await world.enrolled(), await world.enrolled()];
  const browser = world.browser(victim.person);
  const victimsChallenge = await browser.logIn(saml, forMfa);
  browser.person = attacker.person;
  await browser.logIn(oidc, { forced: true });

  const late = await victimsChallenge.submit({ code: attacker.app.code() });
  assert.equal(late.name, 'not-saved');
  assert.equal((await late.follow('Continue')).received.refusal, 'denied');
});

test('the time in the answer is that of the login at home, not of the second factor', async () => {
  const { person, app } = await world.enrolled();
  const browser = world.browser(person);
  const { received: first } = await browser.logIn(oidc);
  world.clock.advance(20 * MINUTE);
  const { received } = await world.answer(await browser.logIn(oidc, forMfa), app);
  assert.equal(received.authTime, first.authTime);
  assert.deepEqual(received.methods, ['pwd', 'otp', 'mfa']);
});

test('a hint skips the choice, and is followed even out of a session elsewhere', async () => {
  const browser = world.browser(world.person(home));
  await browser.logIn(oidc, { hints: ['urn:unknown', home.id] });
  assert.deepEqual(browser.shown, ['home-login', 'received']);

  browser.person = world.person(world.homes.oidc);
  const { received } = await browser.logIn(oidc, { hints: [world.homes.oidc.id] });
  assert.equal(received.subject, `${await world.accountId(browser.person)}@stile.example`);
});
