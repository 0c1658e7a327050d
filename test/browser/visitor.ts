import assert from 'node:assert/strict';
import { MFA } from '../../src/login/records/levels.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { CATALOGUES } from '../pages/catalogues.ts';
import { newTab } from './chromium.ts';

/** Someone at a browser of their own. `options` are those of a Playwright context. */
export async function newVisitor(options = {}) {
  const tab = await newTab(options);
  const main = (name: string) => tab.locator(`main[data-page="${name}"]`);

  const visitor = {
    tab,
    async arriveAt(name: string) {
      await main(name)
        .waitFor()
        .catch(async () => assert.fail(`not on ${name}, but: ${await tab.innerText('body')}`));
      await tab.waitForLoadState();
    },
    /** A button or link, by the start of its English words. */
    control(english: string) {
      const name = new RegExp(
        `^(${translations(english, options.locale).map(RegExp.escape).join('|')})`,
      );
      return tab.getByRole('button', { name }).or(tab.getByRole('link', { name })).first();
    },
    async press(english: string, nextPage?: string) {
      await visitor.control(english).click();
      if (nextPage) await visitor.arriveAt(nextPage);
    },
    async enter(field: string, text: string, nextPage?: string) {
      await tab.fill(`input[name=${field}]`, text);
      await Promise.all([tab.waitForEvent('load'), tab.press(`input[name=${field}]`, 'Enter')]);
      if (nextPage) await visitor.arriveAt(nextPage);
    },
    alert: () => tab.getByRole('alert').innerText(),
    recoveryCodes: () => tab.locator('.recovery-code').allInnerTexts(),
    forgetSessions: () => tab.context().clearCookies(),
  };
  return visitor;
}

/** A visitor who is `person` at one of the world's homes. */
export async function newUser(world, person, options = {}) {
  const visitor = await newVisitor(options);
  const { tab, arriveAt, press, enter } = visitor;

  const user = {
    ...visitor,
    person,
    async logInAtHome(nextPage: string) {
      await arriveAt('home-login');
      await enter('username', person.username, nextPage);
    },
    /** Asks for MFA, and names the person's home so that there is none to choose. */
    async stepUp(service, nextPage: string, ask = {}) {
      await tab.goto(service.loginUrl({ classes: [MFA], hints: [person.home.id], ...ask }));
      await user.logInAtHome(nextPage);
    },
    async passGate() {
      await press('Send the code', 'sms-code');
      await enter('code', world.smsCode(), 'choose-factor');
    },
    async scanQrCode() {
      const link = await tab.locator('a[href^="otpauth://"]').getAttribute('href');
      return authenticatorApp(link, world.clock);
    },
    async enrolApp(nextPage: string) {
      await press('Authenticator app', 'enrol-totp');
      const app = await user.scanQrCode();
      await enter('code', app.code(), nextPage);
      return app;
    },
    async received() {
      await arriveAt('received');
      return JSON.parse(await tab.locator('main').getAttribute('data-received'));
    },
  };
  return user;
}

/** A user with a trusted phone and no factor yet. */
export async function newcomer(world, options = {}, home = world.homes.saml) {
  const person = world.person(home);
  await world.setPhone(person);
  return newUser(world, person, options);
}

function translations(english: string, language = 'en') {
  const keys = Object.keys(CATALOGUES.en).filter((key) => CATALOGUES.en[key] === english);
  return keys.length > 0 ? keys.map((key) => CATALOGUES[language][key]) : [english];
}
