import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import {
  MFA,
  PASSWORD,
  PHISHING_RESISTANT,
  PPT,
  UNSPECIFIED,
} from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  services: { careful: { protocol: 'saml', require: 'mfa' } },
  homes: { modern: { protocol: 'saml', mfa: { classes: [PHISHING_RESISTANT] } } },
});
after(() => world.close());
beforeEach(() => world.reset());

const { saml, oidc, careful } = world.services;
const OTHER = 'urn:example:other';
const short = (name: string) => name.replace(/.*[:/]/, '');

/** The service and what it asks; then what comes of it in a password session, and in one with MFA. */
const TABLE = [
  [saml, {}, PPT, MFA],
  [oidc, {}, PPT, MFA],
  [saml, { classes: [MFA] }, 'step-up', MFA],
  [saml, { classes: [OTHER, MFA, PPT] }, 'step-up', MFA],
  [saml, { classes: [` ${MFA}\n`] }, 'step-up', MFA],
  [saml, { classes: [PPT, MFA] }, PPT, PPT],
  [oidc, { classes: [PPT] }, PPT, PPT],
  [saml, { classes: [PASSWORD] }, PASSWORD, PASSWORD],
  [saml, { classes: [OTHER] }, 'unmet', 'unmet'],
  [saml, { classes: [`${MFA}/`] }, 'unmet', 'unmet'],
  [saml, { classes: [PHISHING_RESISTANT] }, 'unmet', 'unmet'],
  [oidc, { classes: [OTHER], essential: true }, 'unmet', 'unmet'],
  [oidc, { classes: [OTHER] }, PPT, MFA],
  [saml, { classes: [MFA], comparison: 'minimum' }, 'step-up', MFA],
  [saml, { classes: [PPT], comparison: 'minimum' }, PPT, PPT],
  [saml, { classes: [PPT], comparison: 'better' }, 'step-up', MFA],
  [saml, { classes: [PPT, MFA], comparison: 'better' }, 'unmet', 'unmet'],
  [saml, { classes: [PPT], comparison: 'maximum' }, PPT, PPT],
  [saml, { classes: [PPT, MFA], comparison: 'maximum' }, PPT, MFA],
  [careful, {}, 'step-up', MFA],
  [careful, { classes: [PPT] }, 'step-up', PPT],
];

for (const [service, ask, withPassword, withMfa] of TABLE) {
  const asked = JSON.stringify({ ...ask, classes: ask.classes?.map(short) });
  test(`${service.name} asking ${asked} gets ${short(withPassword)}, or ${short(withMfa)} with MFA`, async () => {
    const { person, browser } = await world.enrolled();
    async function logIn(one) {
      const page = await one.logIn(service, ask);
      if (page.name === 'challenge-totp') return 'step-up';
      return page.received.authnClass ?? page.received.refusal;
    }
    assert.equal(await logIn(world.browser(person)), withPassword);
    assert.equal(await logIn(browser), withMfa);
  });
}

test('with nothing asked, a home that did not say "password" is not quoted as if it had', async () => {
  world.homes.saml.behaviour.says = {
    authnClass: 'urn:oasis:names:tc:SAML:2.0:ac:classes:Kerberos',
  };
  const { received } = await world.browser(world.person(world.homes.saml)).logIn(oidc);
  assert.deepEqual([received.authnClass, received.methods], [UNSPECIFIED, ['fed']]);
});

for (const authnClass of [`${MFA}/`, `${MFA}x`, MFA.toUpperCase(), PHISHING_RESISTANT]) {
  test(`a home that says ${authnClass} has not signalled MFA`, async () => {
    world.homes.saml.behaviour.says = { authnClass };
    const browser = world.browser(world.person(world.homes.saml));
    assert.equal((await browser.logIn(saml, { classes: [MFA] })).name, 'mfa-impossible');
  });
}

test('the phishing-resistant class, while it is off, can be configured as a signal of MFA', async () => {
  const { modern } = world.homes;
  modern.behaviour.says = { authnClass: PHISHING_RESISTANT };
  const { received } = await world.browser(world.person(modern)).logIn(saml, { classes: [MFA] });
  assert.equal(received?.authnClass, MFA);
});

test('what a service requires forbids the way back with a weaker class', async () => {
  const browser = world.browser(world.person(world.homes.saml));
  const page = await browser.logIn(careful, { classes: [MFA, PPT] });
  assert.equal((await page.submit()).received.refusal, 'unmet');
});

test('a user who could enrol cannot take the way back with a weaker class', async () => {
  const person = world.person(world.homes.saml);
  const browser = world.browser(person);
  const impossible = await browser.logIn(saml, { classes: [MFA, PPT] });
  await world.setPhone(person);
  const late = await impossible.submit();
  assert.equal(late.name, 'not-saved');
  assert.equal((await late.follow('Continue')).name, 'send-sms');
});
