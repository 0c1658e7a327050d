import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { SAML } from '@node-saml/node-saml';
import { withQuery } from '../../../src/demo/parties/party.ts';
import { fetchStileMetadata } from '../../../src/demo/parties/saml/metadata.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({
  services: {
    oidc: { oidc: { clientId: 'portal' } },
    payroll: { protocol: 'saml', require: 'mfa', saml: { unsolicited: true } },
    news: { protocol: 'saml', saml: { unsolicited: true } },
  },
});
after(() => world.close());

const { payroll, news, saml: wiki } = world.services;
const stile = await fetchStileMetadata(`${world.baseUrl}/saml/idp/metadata`);
const link = (query) => withQuery(`${world.baseUrl}/saml/idp/start`, query);
const newBrowser = () => world.browser(world.person(world.homes.saml));

/** The stand-ins take no answer that they did not ask for, so node-saml reads it in their place. */
async function readBy(service, { next: { url, fields } }) {
  assert.equal(url, service.acs);
  assert.doesNotMatch(atob(fields.SAMLResponse), /InResponseTo/);
  const idpCert = stile.certificates('signing');
  const reader = new SAML({ issuer: service.id, callbackUrl: service.acs, idpCert });
  const { profile } = await reader.validatePostResponseAsync(fields);
  const [statement] = profile.getAssertion().Assertion.AuthnStatement;
  const authnClass = statement.AuthnContext[0].AuthnContextClassRef[0]._;
  return { authnClass, mail: profile.mail, state: fields.RelayState };
}

test('a link leads through the second factor that the service requires, to a signed answer', async () => {
  const browser = newBrowser();
  await world.setPhone(browser.person);
  const RelayState = '/payslips?a="<b>&ž';
  const open = () =>
    browser.open(link({ service: 'payroll', RelayState }), { stopAt: payroll.acs });
  const stepUp = await open();
  assert.equal(stepUp.next, undefined);
  await world.enrolApp(stepUp);
  assert.deepEqual(await readBy(payroll, await open()), {
    authnClass: MFA,
    mail: browser.person.identifier,
    state: RelayState,
  });
});

test('it may name the entity ID and the home, but neither a class nor a consumer', async () => {
  const browser = newBrowser();
  const query = {
    service: news.id,
    aarc_idp_hint: world.homes.saml.id,
    AssertionConsumerServiceURL: wiki.acs,
    authnContextClassRef: MFA,
  };
  const end = await browser.open(link(query), { stopAt: '/callback' });
  assert.notEqual((await readBy(news, end)).authnClass, MFA);
  assert.ok(!browser.shown.includes('organisation'));
});

test('a user who cancels takes the service a refusal', async () => {
  const browser = newBrowser();
  await world.setPhone(browser.person);
  const stepUp = await browser.open(link({ service: 'payroll' }));
  const end = await stepUp.cancel({ stopAt: payroll.acs });
  await assert.rejects(readBy(payroll, end), { xmlStatus: /AuthnFailed/ });
});

test('only a SAML service with the setting can be started so', async () => {
  const problemAt = async (url) => (await newBrowser().open(url)).problem;
  for (const service of ['saml', wiki.id]) {
    assert.equal(await problemAt(link({ service })), 'no-start-here');
  }
  const twice = `${link({ service: 'news' })}&service=news`;
  for (const url of [link({}), link({ service: 'oidc' }), link({ service: 'portal' }), twice]) {
    assert.equal(await problemAt(url), 'unknown-service');
  }
});
