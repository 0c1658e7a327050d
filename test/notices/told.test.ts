import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { audit } from '../../src/accounts/audit/audit.ts';
import { placeOf } from '../../src/admin/api/route.ts';
import { ROUTES } from '../../src/admin/api/routes/routes.ts';
import { isChange } from '../../src/help-desk/actor.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { createNotices } from '../../src/notices/notices.ts';
import { DAY } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { apiClient } from '../admin/client.ts';
import { targetFor } from '../admin/target.ts';
import { linkingShortCuts } from '../support/linking.ts';
import { startSmtp } from '../support/smtp.ts';
import { startWorld } from '../support/world.ts';
import { addressOf, admin, allSent, helpDesk, queued } from './notified.ts';

const smtp = await startSmtp();
const mail = { url: smtp.url(), from: 'login@stile.example' };
const branding = { name: 'Přihlášení "U"', helpDesk: { phone: '+420 222 000 111' } };
const world = await startWorld({ config: { mail, admin, branding } });
after(async () => {
  await world.close();
  await smtp.down();
});

const { stepUp, withTwoHomes } = linkingShortCuts(world);
const changesTold = (address) => smtp.to(address).map(({ text }) => text.split('\n')[0]);
const textsTo = (phone) => world.sms().flatMap(({ to, body }) => (to === phone ? body : []));

test("a user's own changes, a recovery code and a lock are told, with no link", async () => {
  const { person, browser, recoveryCodes } = await world.enrolled();
  await (
    await (await browser.open('/account')).follow('/rename')
  ).submit({ name: 'https://evil.example' });
  await (await (await stepUp(person)).follow('/recovery')).submit({ code: recoveryCodes[0] });
  await world.database.run(sql`
    INSERT INTO throttles VALUES (${await world.accountId(person)}, 0,
                                  ${JSON.stringify(Array(99).fill(world.clock()))}, false)`);
  await (await stepUp(person)).submit({ code: '000000' });
  await allSent(world);

  assert.deepEqual(changesTold(addressOf(person)), [
    'A second factor was added.',
    'A second factor was renamed.',
    'One of your recovery codes was used.',
    'Your codes were locked after too many wrong ones.',
  ]);
  assert.match(world.sms().at(-1).body, /codes were locked/);
  const [first, second] = smtp.to(addressOf(person));
  assert.deepEqual(first.from, { name: branding.name, address: mail.from });
  assert.equal(first.subject, `${branding.name}: A second factor was added`);
  assert.match(first.text, /Reference: \w{5}-\w{5}[^]+222 000 111/);
  assert.doesNotMatch(second.text, /https?:|evil/);
  assert.equal(second.html, undefined);
});

test('the number and the addresses that are told are those from before the change', async () => {
  const { person, second } = await withTwoHomes();
  const [old, next] = [await world.setPhone(person), '+420601999001'];
  await helpDesk(world, person, 'PUT', '/phone', { phone: next });
  const { identities } = await helpDesk(world, person, 'GET', '');
  await helpDesk(world, person, 'DELETE', `/identities/${identities[1].id}`);
  await helpDesk(world, person, 'DELETE', '');
  await allSent(world);

  assert.match(textsTo(old).join(), /number was changed. If you did not ask/);
  assert.doesNotMatch(textsTo(next).join(), /number was changed/);
  assert.deepEqual(changesTold(addressOf(second)), [
    'Your login was added to another account.',
    'Your phone number was changed.',
    'An organisation was removed from your account.',
  ]);
  assert.equal(changesTold(addressOf(person)).at(-1), 'Your account was deleted.');
});

test('every change that the help desk can make is told, unless it is listed here', async () => {
  const UNTOLD = ['dismiss-conflict', 'forget-token', 'free-subject'];
  const mailed = new Map();
  for (const route of ROUTES.filter((one) => isChange(one.operation))) {
    const { method, path, operation } = route;
    const { accountId, person, inputs } = await targetFor(world, operation, world.homes.saml);
    await world.database.run(sql`
      WITH wrong AS (INSERT INTO throttles VALUES (${accountId}, 1, '[]', false))
      UPDATE accounts SET phone = '+420601999002',
                          suspended_at = CASE WHEN ${operation === 'resume'} THEN now() END
      WHERE id = ${accountId}`);
    const { status, text } = await send(route, inputs);
    assert.equal(status, 200, text);
    mailed.set(`${method} ${path}`, { operation, address: person.mail });
  }
  await allSent(world);
  for (const [route, { operation, address }] of mailed) {
    const told = smtp.to(address);
    assert.equal(told.length, UNTOLD.includes(operation) ? 0 : 1, route);
    for (const { text } of told)
      assert.match(text, /^(?!Your account was changed)[^]+By: the help desk/);
  }
});

test('a command stores its notice, and the server sends it in the language that the user last used', async () => {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  await world.enrolApp(await world.browser(person).logIn(world.services.saml, { classes: [MFA] }));
  await world.database.run(sql`
    UPDATE accounts SET language = 'cs' WHERE language = 'en' AND id = ${await world.accountId(person)}`);
  const { status } = await world.cli('user', 'reset', await world.accountId(person));
  assert.equal(status, 0);
  await allSent(world);
  assert.match(
    smtp.to(addressOf(person)).at(-1).text,
    /^Všechny vaše druhé faktory[^]+Kdo: podpora/,
  );
  assert.match(world.sms().at(-1).body, /Pokud jste o to nežádali/);
});

test('an address that home has replaced is still told for two weeks', async () => {
  const { person } = await world.enrolled();
  await allSent(world);
  for (const address of ['one@thief.example', 'two@thief.example']) {
    person.attributes = { mail: [address] };
    await world.browser(person).logIn(world.services.saml);
  }
  await helpDesk(world, person, 'POST', '/suspend');
  await allSent(world);
  assert.equal(changesTold(addressOf(person)).at(-1), 'Your account was suspended.');

  world.clock.advance(14 * DAY);
  await helpDesk(world, person, 'POST', '/resume');
  await allSent(world).finally(() => world.clock.advance(-14 * DAY));
  assert.equal(changesTold(addressOf(person)).at(-1), 'Your account was suspended.');
  assert.equal(changesTold('two@thief.example').at(-1), 'Your account works again.');
});

test('what a hostile home calls an address or a name adds no recipient, header or word', async () => {
  const before = smtp.received.length;
  const displayName = ['Eve <x@evil.example>\r\nBcc: y@evil.example\r\n\r\nGo to evil.example'];
  const addresses = [
    'a@b.example, c@evil.example',
    'a@b.example\r\nBcc: c@evil.example',
    '"a" <c@evil.example>',
    'eve@home.example',
  ];
  for (const address of addresses) {
    const person = world.person(world.homes.saml, { attributes: { displayName, mail: [address] } });
    await world.browser(person).logIn(world.services.saml);
    await helpDesk(world, person, 'POST', '/suspend');
  }
  await allSent(world);
  const received = smtp.received.slice(before);
  assert.deepEqual(
    received.map(({ envelope }) => envelope),
    [['eve@home.example']],
  );
  assert.doesNotMatch(JSON.stringify(received), /evil/);
  // Nor was any of the others left to the mail server to refuse.
  assert.ok((await world.audit()).every(({ event }) => event !== 'notice-not-sent'));
});

test('an event that nobody has thought of is told in general words; one rolled back is not', async () => {
  const { accountId, person } = await targetFor(world, 'show', world.homes.saml);
  const change = (then = () => undefined) =>
    world.database.transaction(async (transaction) => {
      const watch = createNotices({ mail }, world.clock).watch(transaction);
      const event = { event: 'novel', actor: 'user', accountId, detail: {} };
      await audit(transaction, { ...event, at: world.clock() });
      await watch.store(accountId);
      then();
    });
  await assert.rejects(change(() => assert.fail()));
  await change();
  await allSent(world);
  assert.deepEqual(changesTold(person.mail), ['Your account was changed.']);
});

test('with neither mail nor SMS, nothing is stored and no metric shows', async () => {
  const { person } = await world.enrolled();
  await allSent(world);
  await world.restart({ mail: undefined, sms: undefined });
  await helpDesk(world, person, 'POST', '/reset');
  assert.deepEqual(await queued(world), []);
  assert.doesNotMatch(await world.app.metrics.registry.metrics(), /notice/);
});

function send(route, inputs: object) {
  const required = Object.entries(inputs).filter(
    ([name]) => route.input[name]?.safeParse(undefined).success === false,
  );
  const body = Object.fromEntries(required.filter(([name]) => placeOf(route, name) === 'body'));
  const path = route.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(inputs[name]));
  return apiClient(world, 'admin')(`${route.method.toUpperCase()} ${path}`, body);
}
