import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { eventually } from '../support/eventually.ts';
import { BAD_NUMBER, RATE_LIMIT, startTwilioFake } from '../support/twilio-fake.ts';
import { startWorld } from '../support/world.ts';

const twilio = await startTwilioFake();
const world = await startWorld({ config: { sms: twilio.settings } });
after(async () => {
  twilio.close();
  await world.close();
});
beforeEach(() => {
  twilio.reset();
  world.reset();
});

const codes = () => twilio.requests.map(({ Body }) => Body.match(/\b\d{6}\b/)[0]);

async function atTheGate() {
  const person = world.person(world.homes.saml);
  const phone = await world.setPhone(person);
  const page = await world
    .browser(person)
    .logIn(world.services.oidc, { classes: [MFA], state: 'kept' });
  assert.equal(page.name, 'send-sms');
  return { page, phone };
}

async function assertEndsWithMfa(codePage) {
  assert.equal(codePage.name, 'sms-code');
  const { page } = await world.enrolApp(await codePage.submit({ code: codes().at(-1) }));
  assert.deepEqual([page.received.authnClass, page.received.state], [MFA, 'kept']);
}

async function assertNothingPrivateIsRecorded(phone: string) {
  const recorded = JSON.stringify([world.logs, await world.audit()]);
  assert.ok(!recorded.includes(phone.slice(4)) && !recorded.includes(twilio.settings.authToken));
  for (const code of codes()) assert.doesNotMatch(recorded, new RegExp(`\\b${code}\\b`));
}

test('a code sent through Twilio unlocks the first factor', async () => {
  const { page, phone } = await atTheGate();
  assert.deepEqual(twilio.requests, []);
  await assertEndsWithMfa(await page.submit());
  assert.equal(twilio.requests[0].To, phone);
  await assertNothingPrivateIsRecorded(phone);
});

for (const [what, behaviour, advice, cause] of [
  ['a bad number', BAD_NUMBER, /number cannot receive.*help desk/, /21211/],
  ['a rate limit', RATE_LIMIT, /busy.*again/, /20429/],
  ['an outage', 'gateway-page', /again later/, /HTTP 502/],
] as const) {
  test(`after ${what} the user is told, and the same login goes on`, async () => {
    const { page, phone } = await atTheGate();
    twilio.behaviour = behaviour;
    const failed = await page.submit();
    assert.equal(failed.name, 'send-sms');
    assert.match(failed.alert, advice);
    assert.match(JSON.stringify(world.logs), cause);

    twilio.behaviour = 'accept';
    await assertEndsWithMfa(await failed.submit());
    await assertNothingPrivateIsRecorded(phone);
  });
}

test('while Twilio hangs, other people log in', async () => {
  const { page } = await atTheGate();
  twilio.behaviour = 'hang';
  const waiting = page.submit();
  await eventually(() => assert.equal(twilio.requests.length, 1));
  const other = await world.browser(world.person(world.homes.oidc)).logIn(world.services.saml);
  assert.ok(other.received.subject);
  twilio.hangUp();
  assert.ok((await waiting).alert);
});

test('after a time-out the user is told, and the same login goes on', async () => {
  await world.restart({ sms: { ...twilio.settings, timeoutSeconds: 0.2 } });
  const { page, phone } = await atTheGate();
  twilio.behaviour = 'hang';
  const failed = await page.submit();
  assert.equal(failed.name, 'send-sms');
  assert.match(failed.alert, /did not answer in time/);
  assert.match(JSON.stringify(world.logs), /no answer in time/);

  twilio.behaviour = 'accept';
  await world.restart({ sms: twilio.settings });
  await assertEndsWithMfa(await failed.submit());
  await assertNothingPrivateIsRecorded(phone);
});
