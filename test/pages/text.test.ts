import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { escaped } from '../../src/demo/parties/saml/xml.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { writeAggregate } from '../support/aggregate.ts';
import { startWorld } from '../support/world.ts';
import { member, MEMBERS } from './members.ts';

const markup = (who: string) => `${who}"'><u>&amp; {name} $&`;
const renamed = (who: string) => ({
  standIn: { editMetadata: (xml) => xml.replace(/The saml \w+/, () => escaped(markup(who))) },
});

const world = await startWorld({
  config: { branding: { name: markup('brand'), helpDesk: { phone: markup('desk') } } },
  homes: { saml: renamed('home') },
  services: { saml: renamed('service') },
});
after(() => world.close());

const { saml } = world.services;

function expectAsText(page, ...authors: string[]) {
  for (const who of authors) assert.ok(page.text.includes(markup(who)), `${who} on ${page}`);
  assert.equal(page.dom.querySelectorAll('u').length, 0);
}

test('names from metadata and from the configuration stay text', async () => {
  expectAsText(await world.browser().logIn(saml), 'home', 'service', 'brand', 'desk');
});

test("a person's name stays text, also in a passkey's options", async () => {
  const attributes = { displayName: [markup('person')], mail: [] };
  const person = world.person(world.homes.saml, { attributes });
  await world.setPhone(person);
  const browser = world.browser(person);
  const choice = await world.passGate(await browser.logIn(saml, { classes: [MFA] }));
  const enrolling = await choice.submit({}, '/passkey/new');
  const options = enrolling.dom
    .querySelector('[data-passkey]')
    .getAttribute('data-passkey-options');
  assert.equal(JSON.parse(options).user.name, markup('person'));

  await world.enrolPasskey(enrolling);
  expectAsText(await browser.open('/account'), 'person', 'home', 'service');
});

test('what a user types comes back as text', async () => {
  const { browser } = await world.enrolled();
  const refused = await (await browser.open('/account/phone')).submit({ phone: markup('phone') });
  assert.equal(refused.form().fields.phone, markup('phone'));

  const renaming = await (await browser.open('/account')).follow('/rename');
  const account = await renaming.submit({ name: markup('factor') });
  expectAsText(account, 'factor');
  assert.equal((await account.follow('/rename')).form().fields.name, markup('factor'));
  expectAsText(await browser.open(renaming.url.replace(/rename$/, 'remove')), 'factor');
});

test('a query and the names that it finds stay text', async () => {
  const odd = member('odd', escaped(markup('member')));
  await world.restart({ federations: [await writeAggregate([...MEMBERS, odd])] });
  const search = await world.browser().logIn(saml);
  expectAsText(await search.submit({ q: 'odd.example' }), 'member');
  const nothing = await search.submit({ q: markup('query') });
  expectAsText(nothing, 'query');
  assert.equal(nothing.form().fields.q, markup('query'));
});
