// The main flows in a stock Firefox, which Puppeteer can drive and Playwright cannot.
// Passkeys are left to Chromium, which has a virtual authenticator.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import puppeteer from 'puppeteer-core';
import { MFA } from '../../src/login/records/levels.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { startWorld } from '../support/world.ts';
import { findExecutable } from './executable.ts';

const world = await startWorld();
const browser = await puppeteer.launch({
  browser: 'firefox',
  executablePath: findExecutable('firefox-esr', 'FIREFOX'),
  timeout: 120_000,
  extraPrefsFirefox: {
    // Loopback needs no DNS, and nothing else may be reached.
    'network.dns.disabled': true,
  },
});
after(() => Promise.all([browser.close(), world.close()]));

const { saml, oidc } = world.services;

/** The person, in a browser profile that has no cookies. */
async function visitAs(person) {
  const tab = await (await browser.createBrowserContext()).newPage();
  const on = (page: string) => tab.waitForSelector(`main[data-page="${page}"]`);
  const attribute = (selector: string, name: string) =>
    tab.$eval(selector, (element, wanted) => element.getAttribute(wanted), name);

  const user = {
    async press(page: string, words: string) {
      await on(page);
      await tab.locator(`main :is(a, button)::-p-text(${words})`).click();
    },
    async enter(page: string, field: string, text: string) {
      await on(page);
      await tab.type(`input[name=${field}]`, `${text}\n`);
    },
    askForMfa: (service) => tab.goto(service.loginUrl({ classes: [MFA], hints: [person.home.id] })),
    async logIn(service) {
      await user.askForMfa(service);
      await user.enter('home-login', 'username', person.username);
    },
    async passGate() {
      await user.press('send-sms', 'Send the code');
      await on('sms-code');
      await user.enter('sms-code', 'code', world.smsCode());
    },
    async scanQrCode() {
      await on('enrol-totp');
      return authenticatorApp(await attribute('a[href^="otpauth://"]', 'href'), world.clock);
    },
    async receivedClass() {
      await on('received');
      return JSON.parse(await attribute('main', 'data-received')).authnClass;
    },
  };
  return user;
}

for (const [home, first, second] of [
  [world.homes.saml, saml, oidc],
  [world.homes.oidc, oidc, saml],
]) {
  test(`an app is enrolled through the ${home.name} home, and serves both protocols`, async () => {
    const person = world.person(home);
    await world.setPhone(person);
    const user = await visitAs(person);
    await user.logIn(first);
    await user.passGate();
    await user.press('choose-factor', 'Authenticator app');
    const app = await user.scanQrCode();
    await user.enter('enrol-totp', 'code', app.code());
    await user.press('recovery-codes', 'I have saved them');
    assert.equal(await user.receivedClass(), MFA);

    const later = await visitAs(person);
    await later.logIn(second);
    await later.enter('challenge-totp', 'code', app.code());
    assert.equal(await later.receivedClass(), MFA);
  });
}
