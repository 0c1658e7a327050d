import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { DAY, HOUR, SECOND } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

const stepUp = (person) =>
  world.browser(person).logIn(world.services.oidc, { classes: [MFA, PPT] });

async function guess(page, code: string, times: number) {
  for (let count = 0; count < times; count++) page = await page.submit({ code });
  return page;
}

test('five wrong codes are free, and then even a right one waits, in any login and after a restart', async () => {
  const { person, app } = await world.enrolled();
  assert.match((await guess(await stepUp(person), app.wrongCode(), 4)).alert, /not right/);
  assert.match((await guess(await stepUp(person), app.wrongCode(), 1)).alert, /in 30 seconds/);
  await world.restart();

  const challenge = await stepUp(person);
  assert.match(challenge.alert, /try again in \d+ seconds/);
  const early = await challenge.submit({ code: app.codeAt(world.clock() + 30 * SECOND) });
  assert.match(early.alert, /try again in/);
  world.clock.advance(30 * SECOND);
  assert.equal((await world.answer(challenge, app)).received.authnClass, MFA);
  assert.match((await guess(await stepUp(person), app.wrongCode(), 4)).alert, /not right/);
});

test('the wait doubles, up to an hour', async () => {
  const { person, app } = await world.enrolled();
  await guess(await stepUp(person), app.wrongCode(), 4);
  const waits = [];
  for (let count = 0; count < 9; count++) {
    const page = await guess(await stepUp(person), app.wrongCode(), 1);
    waits.push(page.alert.match(/in (\d+ \w)/)[1]);
    world.clock.advance(HOUR);
  }
  assert.deepEqual(waits, ['30 s', '60 s', '2 m', '4 m', '8 m', '16 m', '32 m', '60 m', '60 m']);
});

test('parallel wrong codes cannot outrun the limit', async () => {
  const { person, app } = await world.enrolled();
  const challenges = await Promise.all(Array.from({ length: 20 }, () => stepUp(person)));
  await Promise.all(challenges.map((page) => page.submit({ code: app.wrongCode() })));
  const judged = (await world.audit(person)).filter(({ event }) => event === 'wrong-code');
  assert.equal(judged.length, 5);
});

test('sending a new SMS code does not reset the count', async () => {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  const asking = await guess(await (await stepUp(person)).submit(), 'wrong', 4);
  await guess(await asking.submit({}, '/sms'), 'wrong', 1);
  assert.match((await asking.submit({ code: world.smsCode() })).alert, /try again in/);
});

/** Four failures and a success at a time, which never meets a wait. */
async function failSlowly({ person, app }, failures: number) {
  for (let failed = 0; failed < failures; failed += 4) {
    await world.answer(await guess(await stepUp(person), app.wrongCode(), 4), app);
  }
}

test('100 failures lock the codes until the help desk unlocks, and a recovery code still works', async () => {
  const enrolled = await world.enrolled();
  const { person, app, recoveryCodes } = enrolled;
  await failSlowly(enrolled, 100);
  world.clock.advance(40 * DAY);

  const locked = await world.answer(await stepUp(person), app);
  assert.match(locked.alert, /locked/);
  const offer = await (await locked.follow('/recovery')).submit({ code: recoveryCodes[0] });
  assert.equal((await offer.submit({}, '/not-now')).received.authnClass, MFA);

  await world.cli('user', 'unlock', person.identifier, '--idp', 'saml');
  assert.equal((await world.answer(await stepUp(person), app)).received.authnClass, MFA);
});

test('a new app works after a lock, which goes on holding for the old one', async () => {
  const { person, app, recoveryCodes } = await world.enrolled();
  await world.database.run(sql`
    INSERT INTO throttles VALUES (${await world.accountId(person)}, 100, '[]', true)`);
  const recovery = await (await stepUp(person)).follow('/recovery');
  const { app: newApp } = await world.enrolApp(await recovery.submit({ code: recoveryCodes[0] }));
  assert.equal((await world.answer(await stepUp(person), newApp)).received.authnClass, MFA);

  const right = await world.answer(await stepUp(person), app);
  assert.match(right.alert, /older ones are locked/);
  assert.equal((await right.submit({ code: app.wrongCode() })).alert, right.alert);
  assert.match((await guess(right, app.wrongCode(), 3)).alert, /in 30 seconds/);

  const who = [person.identifier, '--idp', 'saml'];
  assert.equal(JSON.parse((await world.cli('user', 'show', ...who, '--json')).stdout).locked, true);
  await world.cli('user', 'unlock', ...who);
  assert.equal((await world.answer(await stepUp(person), app)).received.authnClass, MFA);
});

test('a new app ends a wait, and the failures still count towards the lock', async () => {
  const { person, app, recoveryCodes } = await world.enrolled();
  const failures = JSON.stringify(Array(99).fill(world.clock()));
  await world.database.run(sql`
    INSERT INTO throttles VALUES (${await world.accountId(person)}, 99, ${failures}, false)`);
  const recovery = await (await stepUp(person)).follow('/recovery');
  const { app: newApp } = await world.enrolApp(await recovery.submit({ code: recoveryCodes[0] }));
  assert.equal((await world.answer(await stepUp(person), newApp)).received.authnClass, MFA);
  assert.match((await guess(await stepUp(person), app.wrongCode(), 1)).alert, /are locked for/);
});

test('a lock stops neither an activation code nor a passkey', async () => {
  const person = world.person(world.homes.saml);
  const code = await world.activationCode(person);
  await world.database.run(sql`
    INSERT INTO throttles VALUES (${await world.accountId(person)}, 100, '[]', true)`);

  const { passkey } = await world.enrolPasskey(await (await stepUp(person)).submit({ code }));
  assert.equal((await world.answer(await stepUp(person), passkey)).received.authnClass, MFA);
});

test('failures older than 30 days do not count towards the lock', async () => {
  const enrolled = await world.enrolled();
  await failSlowly(enrolled, 96);
  world.clock.advance(30 * DAY);
  const page = await guess(await stepUp(enrolled.person), enrolled.app.wrongCode(), 4);
  assert.match(page.alert, /not right/);
});
