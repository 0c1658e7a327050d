import assert from 'node:assert/strict';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { mail } from '../../src/config/sections/mail.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { checkMail } from '../../src/notices/check.ts';
import { smtpTransport } from '../../src/notices/channels/smtp.ts';
import { HOUR, MINUTE } from '../../src/platform/clock.ts';
import { startRegistry } from '../directory/registry.ts';
import { eventually } from '../support/eventually.ts';
import { startSmtp } from '../support/smtp.ts';
import { startWorld } from '../support/world.ts';
import { admin, allSent, helpDesk, queued } from './notified.ts';

const registry = await startRegistry();
const world = await startWorld({
  config: { admin, directory: { http: registry.http, cacheSeconds: 0 } },
  homes: { oidc: null },
  services: { oidc: null },
});
after(() => Promise.all([world.close(), registry.close()]));

const from = 'login@stile.example';
const outbox = join(world.directory, 'sms.jsonl');
const noticesTo = (phone) =>
  world.sms().filter(({ to, body }) => to === phone && body.startsWith('Stile:'));

test('without `mail`, a text alone is stored, and outlasts an outage of the provider', async () => {
  const person = world.person(world.homes.saml);
  await world.browser(person).logIn(world.services.saml);
  const phone = await world.setPhone(person);
  mkdirSync(outbox);
  await helpDesk(world, person, 'POST', '/suspend');
  await eventually(() => assert.match(JSON.stringify(world.logs), /notice postponed/));
  assert.deepEqual(
    (await queued(world)).map(({ channel }) => channel),
    ['sms'],
  );
  rmSync(outbox, { recursive: true });
  world.clock.advance(MINUTE);
  await allSent(world);
  assert.equal(noticesTo(phone).length, 1);
});

test("the directory's first number is no news, but the one that it replaces is told", async () => {
  const browser = world.browser(world.person(world.homes.saml));
  const [first, second] = ['+420601000111', '+420601000222'];
  for (const phone of [first, first, second]) {
    registry.answer = { phone };
    await browser.logIn(world.services.saml, { classes: [MFA] });
  }
  registry.reset();
  await allSent(world);
  assert.deepEqual([noticesTo(first).length, noticesTo(second).length], [1, 0]);
});

test('of equal texts over a limit, the last is sent when the limit allows', async () => {
  await world.restart({ sms: { provider: 'outbox', file: outbox, perAccountPerHour: 1 } });
  const { person, browser } = await world.enrolled();
  const phone = await world.setPhone(person);
  const renaming = await (await browser.open('/account')).follow('/rename');
  for (const name of ['One', 'Two', 'Three']) await renaming.submit({ name });
  world.clock.advance(MINUTE);
  await eventually(async () => assert.equal((await queued(world)).length, 1));
  world.clock.advance(HOUR);
  await allSent(world);
  assert.equal(noticesTo(phone).length, 2);
});

test('TLS is demanded beyond loopback, and a certificate that nobody trusts is refused', async (t) => {
  // A transport connects only when it is used.
  const demandsTls = async (url, allowPlainText = false) =>
    (await smtpTransport(url, { allowPlainText })).options.requireTLS;
  assert.equal(await demandsTls('smtp://mail.invalid'), true);
  assert.equal(await demandsTls('smtp://mail.invalid', true), false);

  const smtp = await startSmtp({ secure: true });
  t.after(() => smtp.down());
  const { faults } = await checkMail(mail.parse({ url: `smtps://127.0.0.1:${smtp.port}`, from }));
  assert.match(faults.join(), /certificate/);
});

test('settings that could send nothing, or would be half obeyed, are refused', () => {
  const urls = [
    'https://mail.invalid',
    'smtp://mail.invalid?ignoreTLS=true',
    'smtp://a:100%@mail.invalid',
  ];
  for (const settings of [
    { from },
    { url: 'smtp://mail.invalid' },
    ...urls.map((url) => ({ url, from })),
  ]) {
    assert.equal(mail.safeParse(settings).success, false, JSON.stringify(settings));
  }
});
