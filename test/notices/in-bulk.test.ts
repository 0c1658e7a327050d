import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { CHANGES_AN_HOUR } from '../../src/notices/channels/mail.ts';
import { failureOf } from '../../src/notices/channels/smtp.ts';
import { HOUR, MINUTE } from '../../src/platform/clock.ts';
import { eventually } from '../support/eventually.ts';
import { startSmtp } from '../support/smtp.ts';
import { startWorld } from '../support/world.ts';
import { addressOf, admin, allSent, helpDesk, queued } from './notified.ts';

const smtp = await startSmtp();
const mail = { url: smtp.url(), from: 'login@stile.example' };
const world = await startWorld({
  config: { mail, admin },
  homes: { oidc: null },
  services: { oidc: null },
});
after(() => world.close().then(smtp.down));

const mailsTo = (person, about: RegExp) =>
  smtp.to(addressOf(person)).filter(({ subject }) => about.test(subject)).length;

test('a phone import tells those whose number it replaces, at the old one, unless asked not to', async () => {
  const people = [1, 2, 3].map(() => world.person(world.homes.saml));
  for (const person of people) await world.browser(person).logIn(world.services.saml);
  const [old, kept] = [await world.setPhone(people[0]), await world.setPhone(people[1])];
  async function importing(phones: string[], ...flags: string[]) {
    const file = join(world.directory, 'phones.csv');
    const rows = phones.map((phone, index) => `${people[index].identifier},${phone}\n`);
    writeFileSync(file, `user,phone\n${rows.join('')}`);
    const { status, stderr } = await world.cli('phone', 'import', file, '--idp', 'saml', ...flags);
    assert.equal(status, 0, stderr);
    await allSent(world);
  }

  await importing(['+420601777001', kept, '+420601777003']);
  await importing(['+420601777004'], '--no-notices');
  assert.deepEqual(
    people.map((person) => mailsTo(person, /number was changed/)),
    [1, 0, 0],
  );
  assert.deepEqual(
    world.sms().map(({ to }) => to),
    [old],
  );
});

test('a run of equal changes floods no mailbox, ends in a last notice, and holds up no other', async () => {
  const { person, browser } = await world.enrolled();
  const renaming = await (await browser.open('/account')).follow('/rename');
  for (let count = 0; count < CHANGES_AN_HOUR + 3; count++) {
    await renaming.submit({ name: `App ${count}` });
  }
  await helpDesk(world, person, 'POST', '/suspend');
  await eventually(() => assert.equal(mailsTo(person, /suspended/), 1));
  world.clock.advance(MINUTE);
  const waiting = async () => (await queued(world)).filter(({ channel }) => channel === 'mail');
  await eventually(async () => assert.equal((await waiting()).length, 1));
  assert.equal(mailsTo(person, /renamed/), CHANGES_AN_HOUR);

  world.clock.advance(HOUR);
  await eventually(() => assert.equal(mailsTo(person, /renamed/), CHANGES_AN_HOUR + 1));
});

test('an unknown mailbox is not taken for a fault of the settings, which would wait two weeks', () => {
  const outcomeOf = (response: string) =>
    failureOf({ command: 'RCPT TO', responseCode: 550, response }).outcome;
  const answers = [
    '550 5.1.1 <ada@home.example>: Recipient address rejected: User unknown in relay recipient table',
    '550 5.1.1 <jo.sender@home.example> no such user',
    '550 relay not permitted',
  ];
  assert.deepEqual(answers.map(outcomeOf), ['refused', 'refused', 'deferred']);
});
