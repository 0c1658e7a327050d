import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { HOUR } from '../../src/platform/clock.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

async function withLimits(limits) {
  world.clock.advance(HOUR);
  await world.restart({
    sms: limits && { provider: 'outbox', file: join(world.directory, 'sms.jsonl'), ...limits },
  });
  const before = world.sms().length;
  return () => world.sms().length - before;
}

async function gateFor(phone = undefined) {
  const person = world.person(world.homes.saml);
  await world.setPhone(person, phone);
  return world.browser(person).logIn(world.services.oidc, { classes: [MFA] });
}

test("parallel sends cannot outrun an account's limit", async () => {
  const sent = await withLimits({ perAccountPerHour: 3 });
  const page = await gateFor();
  await Promise.all(Array.from({ length: 10 }, () => page.submit()));
  assert.equal(sent(), 3);
});

test('past the limit the user is told, and the last code still works', async () => {
  await withLimits({ perAccountPerHour: 1 });
  const refused = await (await (await gateFor()).submit()).submit({}, '/sms');
  assert.match(refused.alert, /Too many text messages/);
  const asking = await refused.follow('A code has arrived');
  assert.equal((await asking.submit({ code: world.smsCode() })).name, 'choose-factor');
});

test("a number's limit holds across accounts, for an hour", async () => {
  const sent = await withLimits({ perNumberPerHour: 2 });
  for (let count = 0; count < 3; count++) await (await gateFor('+420601555555')).submit();
  assert.equal(sent(), 2);
  world.clock.advance(HOUR);
  await (await gateFor('+420601555555')).submit();
  assert.equal(sent(), 3);
});

test('the overall limit holds across numbers', async () => {
  const sent = await withLimits({ overallPerHour: 2 });
  for (let count = 0; count < 3; count++) await (await gateFor()).submit();
  assert.equal(sent(), 2);
});

test('notices of one change are limited, and silence none of another', async () => {
  await withLimits({ perAccountPerHour: 2, perNumberPerHour: 2 });
  const { browser } = await world.enrolled();
  const before = world.sms().length;
  const renaming = await (await browser.open('/account')).follow('/rename');
  for (const name of ['One', 'Two', 'Three']) await renaming.submit({ name });
  const asking = await (await browser.open('/account/phone')).submit({ phone: '+420601777777' });
  await asking.submit({ code: world.smsCode() });

  const bodies = world
    .sms()
    .slice(before)
    .map(({ body }) => body);
  assert.deepEqual(
    bodies.flatMap((body) => body.match(/renamed|changed/) ?? []),
    ['renamed', 'renamed', 'changed'],
  );
});

test('notices share one overall limit, whatever the change', async () => {
  const sent = await withLimits({ overallPerHour: 1 });
  const { browser } = await world.enrolled();
  await (await (await browser.open('/account')).follow('/rename')).submit({ name: 'One' });
  assert.equal(sent(), 2);
  assert.equal((await (await browser.open('/account/recovery-codes')).submit()).name, 'new-codes');
  assert.equal(sent(), 2);
});

test('a number outside the listed countries is no way to enrol', async () => {
  await withLimits({ countries: ['CZ'] });
  assert.equal((await gateFor('+447700900123')).name, 'mfa-impossible');
  assert.equal((await gateFor('+420601000001')).name, 'send-sms');
});

test('without an SMS provider a phone is no way to enrol', async () => {
  await withLimits(undefined);
  assert.equal((await gateFor()).name, 'mfa-impossible');
});
