import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { after, beforeEach, test } from 'node:test';
import { createSmsSender } from '../../src/platform/sms/provider.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { BAD_NUMBER, RATE_LIMIT, startTwilioFake } from '../support/twilio-fake.ts';

const twilio = await startTwilioFake();
after(() => twilio.close());
beforeEach(() => twilio.reset());

const PHONE = '+420601123456';
const send = (changes = {}) =>
  createSmsSender({ ...twilio.settings, ...changes })(PHONE, 'Kód: 1&2');

test('Twilio gets the message, and drops it once its code would have expired', async () => {
  assert.deepEqual(await send(), { sent: true });
  assert.deepEqual(twilio.requests, [
    { To: PHONE, From: '+15005550006', Body: 'Kód: 1&2', ValidityPeriod: '600' },
  ]);
});

test('a messaging service can be the sender', async () => {
  const from = `MG${'a'.repeat(32)}`;
  await send({ from });
  assert.equal(twilio.requests[0].MessagingServiceSid, from);
  assert.equal(twilio.requests[0].From, undefined);
});

for (const [what, behaviour, failure, cause] of [
  ['a bad number', BAD_NUMBER, 'bad-number', 'error 21211, the number is not valid'],
  [
    'a landline',
    { status: 400, code: 21614 },
    'bad-number',
    'error 21614, the number cannot take text messages',
  ],
  ['a rate limit', RATE_LIMIT, 'busy', 'error 20429, too many requests'],
  ['a rate limit of another code', { status: 429, code: 1 }, 'busy', 'HTTP 429, error 1'],
  ['an unknown error', { status: 400, code: 99999 }, 'unavailable', 'HTTP 400, error 99999'],
  ["a gateway's error page", 'gateway-page', 'unavailable', 'HTTP 502'],
  ['a dropped connection', 'hang-up', 'unavailable', 'ECONNRESET'],
] as const) {
  test(`${what} is ${failure}, is not retried, and its cause has no number`, async () => {
    twilio.behaviour = behaviour;
    assert.deepEqual(await send(), { sent: false, failure, cause: `Twilio: ${cause}` });
    assert.equal(twilio.requests.length, 1);
  });
}

test('a wrong token points to the configuration', async () => {
  assert.deepEqual(await send({ authToken: 'wrong' }), {
    sent: false,
    failure: 'unavailable',
    cause: 'Twilio: error 20003, check sms.accountSid and sms.authToken',
  });
});

for (const behaviour of ['hang', 'trickle'] as const) {
  test(`an answer that does not end (${behaviour}) times out`, async () => {
    twilio.behaviour = behaviour;
    assert.deepEqual(await send({ timeoutSeconds: 0.3 }), {
      sent: false,
      failure: 'timed-out',
      cause: 'Twilio: no answer in time',
    });
  });
}

test('the outbox appends a line for each message, for its owner alone to read', async () => {
  const file = join(scratchDirectory(), 'sms.jsonl');
  const outbox = createSmsSender({ provider: 'outbox', file });
  await outbox(PHONE, 'one\ntwo');
  await outbox(PHONE, 'three');
  assert.equal(
    readFileSync(file, 'utf8'),
    `{"to":"${PHONE}","body":"one\\ntwo"}\n{"to":"${PHONE}","body":"three"}\n`,
  );
  assert.equal(statSync(file).mode & 0o777, 0o600);
});

test('an outbox that cannot be written is unavailable', async () => {
  const result = await createSmsSender({ provider: 'outbox', file: scratchDirectory() })(
    PHONE,
    'x',
  );
  assert.equal(!result.sent && result.failure, 'unavailable');
});
