import assert from 'node:assert/strict';
import { MFA } from '../../src/login/records/levels.ts';
import { authenticatorApp } from './authenticator-app.ts';
import { softwarePasskey } from './passkey.ts';

/** Short-cuts through the step-up pages, as a person would go. Each may start on any page before. */
export function stepUpShortCuts(world) {
  async function passGate(page) {
    if (page.name === 'send-sms') page = await page.submit();
    if (page.name === 'sms-code') page = await page.submit({ code: world.smsCode() });
    return page;
  }

  async function enrolApp(page) {
    page = await passGate(page);
    if (page.name === 'choose-factor') page = await page.submit();
    expect(page, 'enrol-totp');
    const link = page.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
    const app = authenticatorApp(link, world.clock);
    return { app, ...(await keepRecoveryCodes(await page.submit({ code: app.code() }))) };
  }

  async function enrolPasskey(page, passkey = softwarePasskey()) {
    page = await passGate(page);
    if (page.name === 'choose-factor') page = await page.submit({}, '/passkey/new');
    expect(page, 'enrol-passkey');
    return { passkey, ...(await keepRecoveryCodes(await ceremony(page, passkey.create))) };
  }

  function answer(page, factor) {
    expect(page, factor.code ? 'challenge-totp' : 'challenge-passkey');
    return factor.code ? page.submit({ code: factor.code() }) : ceremony(page, factor.get);
  }

  async function enrolled(home = Object.values(world.homes)[0]) {
    const person = world.person(home);
    await world.setPhone(person);
    const browser = world.browser(person);
    const [service] = Object.values(world.services);
    const { page, ...factors } = await enrolApp(await browser.logIn(service, { classes: [MFA] }));
    assert.equal(page.received.authnClass, MFA);
    return { person, browser, ...factors };
  }

  return { passGate, enrolApp, enrolPasskey, answer, enrolled };
}

function expect(page, name: string) {
  assert.equal(page.name, name, `expected the page ${name}, not ${page}`);
}

function ceremony(page, authenticator) {
  const forms = page.dom.querySelectorAll('form');
  const index = forms.findIndex((form) => form.hasAttribute('data-passkey-options'));
  const options = JSON.parse(forms[index].getAttribute('data-passkey-options'));
  const credential = authenticator(options, new URL(page.url).origin);
  return page.submit({ credential: JSON.stringify(credential) }, index);
}

/** Only a first factor comes with them. */
async function keepRecoveryCodes(page) {
  if (page.name !== 'recovery-codes') return { page, recoveryCodes: [] };
  const recoveryCodes = page.dom
    .querySelectorAll('code.recovery-code')
    .map(({ text }) => text.trim());
  return { page: await page.submit(), recoveryCodes };
}
