import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';
import { CATALOGUES } from './catalogues.ts';

const czechName = '<mdui:DisplayName xml:lang="cs">Domovská univerzita</mdui:DisplayName>';
const editMetadata = (xml: string) => xml.replace('</mdui:UIInfo>', `${czechName}$&`);
const world = await startWorld({ homes: { saml: { standIn: { editMetadata } } } });
after(() => world.close());

function logIn(accepted: string, ui_locales = undefined, person = undefined) {
  const browser = world.browser(person);
  browser.headers['accept-language'] = accepted;
  return browser.logIn(world.services.oidc, { classes: [MFA], params: { ui_locales } });
}

function expectIn(language: string, page, titleKey: string) {
  assert.equal(page.dom.querySelector('html').getAttribute('lang'), language);
  assert.equal(page.dom.querySelector('h1').text, CATALOGUES[language][titleKey]);
}

for (const [accepted, asked, language] of [
  ['cs', undefined, 'cs'],
  ['cs-CZ', undefined, 'cs'],
  ['de, en;q=0.5, cs;q=0.8', undefined, 'cs'],
  ['en-GB, cs;q=0.9', undefined, 'en'],
  ['de', undefined, 'en'],
  ['*', undefined, 'en'],
  [';;q=,=', undefined, 'en'],
  ['en', 'CS-cz', 'cs'],
  ['cs', 'de en', 'en'],
  ['cs', 'de', 'cs'],
]) {
  test(`Accept-Language "${accepted}" with ui_locales "${asked ?? ''}" gives ${language}`, async () => {
    expectIn(language, await logIn(accepted, asked), 'organisation.title');
  });
}

test('ui_locales outlasts the trip home, and reaches faults and text messages', async () => {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  const asking = await (await logIn('en', 'cs', person)).submit();
  expectIn('cs', asking, 'sms-code.title');
  assert.match(world.sms().at(-1).body, /je váš kód/);
  const { alert } = await asking.submit({ code: 'wrong' });
  assert.equal(alert, CATALOGUES.cs['fault.wrong-sms-code']);
});

test("an error page is in the browser's language", async () => {
  const page = await world.browser().open('/nowhere', { headers: { 'accept-language': 'cs' } });
  expectIn('cs', page, 'problem.not-found.title');
});

test('an organisation is named in the language of the page', async () => {
  assert.match((await logIn('cs')).text, /Domovská univerzita/);
  assert.match((await logIn('en')).text, /The saml home/);
});
