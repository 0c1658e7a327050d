import assert from 'node:assert/strict';
import { createBrowser } from '../support/browser.ts';

/** A newcomer at the demo, who has nothing but its pages. */
export function visitor(address: string) {
  const browser = createBrowser();
  const phone = () => browser.open(new URL('/demo/phone', address).href);
  const textAt = (page, selector: string) => page.dom.querySelector(selector)?.text;

  return {
    browser,
    phone,
    /** `service` is the place of its card on the start page. */
    async begin(service: number, wish: string) {
      const card = (await browser.open(address)).dom.querySelectorAll('.cards .card')[service];
      const link = card.querySelectorAll('a').find(({ text }) => text.includes(wish));
      return browser.open(link.getAttribute('href'));
    },
    async logInAt(choice, organisation: string, username: string) {
      const buttons = choice.dom.querySelectorAll('[name=home]');
      const home = buttons.find(({ text }) => text.includes(organisation)).getAttribute('value');
      return (await choice.submit({ home })).submit({ username });
    },
    async enrol(gate) {
      assert.equal(gate.name, 'send-sms', `stopped on ${gate}`);
      const sent = await gate.submit();
      const choice = await sent.submit({ code: textAt(await phone(), '.message code') });
      const setUp = await choice.submit();
      const key = setUp.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
      const app = await (await phone()).submit({ key });
      return (await setUp.submit({ code: textAt(app, '.totp') })).submit();
    },
    classOn: (page) => textAt(page, '#class') ?? assert.fail(`stopped on ${page}`),
  };
}

/** Follows the start page's guide. Resolves to the class that the service shows. */
export async function stepUpInDemo(address: string) {
  const { begin, logInAt, enrol, classOn } = visitor(address);
  return classOn(await enrol(await logInAt(await begin(0, 'for MFA'), 'Eastlake', 'alice')));
}
