import { mock } from 'node:test';
import { SECOND } from '../../../src/platform/clock.ts';
import { authenticatorApp } from '../../support/authenticator-app.ts';
import { softwarePasskey } from '../../support/passkey.ts';

const STEP = 30 * SECOND;

/** The app that scans the code on this page. `fill` gives the fields for a page that asks for it. */
export function appFrom(page) {
  const link = page.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
  const { secret, codeAt, wrongCode } = authenticatorApp(link, Date.now);
  let lastUsed = 0;
  return {
    kind: 'totp',
    level: 'mfa',
    secret,
    wrongCode,
    fill() {
      if (Date.now() - lastUsed < STEP) mock.timers.tick(STEP);
      lastUsed = Date.now();
      return { code: codeAt(lastUsed) };
    },
  };
}

export function newPasskey(userVerified: boolean) {
  const { id, create, get } = softwarePasskey({ userVerified });
  return {
    kind: 'passkey',
    level: userVerified ? 'phishing-resistant' : 'mfa',
    credentialId: id,
    fill(page) {
      const ceremony = page.name === 'enrol-passkey' ? create : get;
      return {
        credential: JSON.stringify(ceremony(passkeyOptions(page), new URL(page.url).origin)),
      };
    },
  };
}

export function passkeyOptions(page) {
  const form = page.dom.querySelector('[data-passkey-options]');
  return JSON.parse(form.getAttribute('data-passkey-options'));
}

export function recoveryCodesOn(page): string[] {
  return page.dom.querySelectorAll('code.recovery-code').map(({ text }) => text.trim());
}
