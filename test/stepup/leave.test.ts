import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, beforeEach, describe, test } from 'node:test';
import { parse } from 'yaml';
import { issueActivationCode } from '../../src/accounts/enrolment/activation-codes.ts';
import { reset } from '../../src/accounts/changes.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { endRecoveryCodeProofs } from '../../src/login/sessions/recovery-code-proofs.ts';
import { HOUR, MINUTE } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { sweep } from '../../src/platform/postgres/sweep.ts';
import { untilWaiting } from '../support/locks.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

const home = world.homes.saml;
const stepUp = (browser) => browser.logIn(world.services.oidc, { classes: [MFA] });
const events = async (person, name) =>
  (await world.audit(person)).filter(({ event }) => event === name);

async function wait(time: number) {
  world.clock.advance(time);
  await sweep(world.database, world.clock(), 365);
}

/** Each way to earn leave, after `delay` on the page that asks for it. Ends at the choice of a factor. */
const EARN = {
  async 'a recovery code'(delay = 0) {
    const { person, recoveryCodes } = await world.enrolled();
    const page = await (await stepUp(world.browser(person))).follow('/recovery');
    await wait(delay);
    return { person, choice: await page.submit({ code: recoveryCodes[0] }) };
  },
  async 'an own factor'(delay = 0) {
    const { person, browser, app } = await world.enrolled();
    await wait(6 * MINUTE);
    const page = await browser.open('/account/factors/new');
    await wait(delay);
    return { person, choice: await world.answer(page, app) };
  },
  async 'an SMS code'(delay = 0) {
    const person = world.person(home);
    await world.setPhone(person);
    const page = await stepUp(world.browser(person));
    await wait(delay);
    return { person, choice: await world.passGate(page) };
  },
  async 'an activation code'(delay = 0) {
    const person = world.person(home);
    const code = await world.activationCode(person);
    const page = await stepUp(world.browser(person));
    await wait(delay);
    return { person, choice: await page.submit({ code }) };
  },
  async 'MFA at home'() {
    home.behaviour.kind = 'mfa';
    const person = world.person(home);
    const choice = await world.browser(person).open('/account/factors/new');
    home.behaviour = {};
    return { person, choice };
  },
};

async function expectStored(person, page) {
  const { app, page: end } = await world.enrolApp(page);
  assert.ok(['received', 'account'].includes(end.name), String(end));
  assert.equal((await world.answer(await stepUp(world.browser(person)), app)).name, 'received');
}

async function expectNotSaved(person, enrolling) {
  const before = await events(person, 'factor-added');
  const { page } = await world.enrolApp(enrolling);
  assert.equal(page.status, 409);
  assert.match(page.text, /That was not saved.+set it up again/);
  assert.deepEqual(await events(person, 'factor-added'), before);
  return page;
}

for (const [way, earn] of Object.entries(EARN)) {
  describe(`leave to enrol that ${way} earned`, () => {
    test('lasts 29 minutes, even in a login that was nearly over', async () => {
      const { person, choice } = await earn(55 * MINUTE);
      const enrolling = await choice.submit();
      await wait(29 * MINUTE);
      await expectStored(person, enrolling);
    });

    test('ends after 30 minutes, which no reload prolongs', async () => {
      const { person, choice } = await earn();
      await wait(4 * MINUTE);
      await choice.reload();
      await wait(25 * MINUTE);
      const enrolling = await choice.submit();
      await wait(MINUTE);
      await expectNotSaved(person, enrolling);
    });

    test('ends at a reset', async () => {
      const { person, choice } = await earn();
      const enrolling = await choice.submit();
      const operation = { transaction: world.database, actor: 'operator:test', at: world.clock() };
      await reset(operation, await world.accountId(person));
      await expectNotSaved(person, enrolling);
    });
  });
}

test('leave belongs to its own login', async () => {
  const { browser, app } = await world.enrolled();
  await browser.open('/account/factors/new');
  await wait(6 * MINUTE);
  const other = await browser.open('/account/factors/new');
  assert.equal((await world.answer(other, app)).name, 'choose-factor');

  const person = world.person(home);
  await world.setPhone(person);
  const newcomer = world.browser(person);
  await world.passGate(await stepUp(newcomer));
  assert.equal((await stepUp(newcomer)).name, 'send-sms');
});

test('a proof from another tab becomes leave once this one is reloaded', async () => {
  const { person, browser, app } = await world.enrolled();
  await wait(6 * MINUTE);
  const tab = await browser.open('/account/factors/new');
  await world.answer(await browser.open('/account/recovery-codes'), app);
  const enrolling = await (await tab.reload()).submit();
  await wait(20 * MINUTE);
  await expectStored(person, enrolling);
});

test('leave ends when the factor that earned it is removed', async () => {
  const { person, browser, app } = await world.enrolled();
  const { app: second } = await world.enrolApp(await browser.open('/account/factors/new'));
  const thief = await world.answer(await world.browser(person).open('/account/factors/new'), app);
  const enrolling = await thief.submit();
  const account = await world.answer(await world.browser(person).open('/account'), second);
  await (await account.follow('/remove')).submit();
  await expectNotSaved(person, enrolling);
});

for (const [way, what, withdraw] of [
  [
    'a recovery code',
    'the codes are renewed',
    (queries, accountId) =>
      endRecoveryCodeProofs(queries, { id: 'another session', accountId }, world.clock()),
  ],
  [
    'an SMS code',
    'the phone is changed',
    (queries, id) => queries.run(sql`UPDATE accounts SET phone = '+420601777777' WHERE id = ${id}`),
  ],
  [
    'an activation code',
    'a new one is issued',
    (queries, id) => issueActivationCode(queries, id, world.clock()),
  ],
  [
    'an own factor',
    'it is gone',
    (queries, id) => queries.run(sql`DELETE FROM factors WHERE account_id = ${id}`),
  ],
]) {
  test(`leave from ${way} ends when ${what}, even while the form waits its turn`, async () => {
    const { person, choice } = await EARN[way]();
    const enrolling = await choice.submit();
    let sent;
    await world.database.transaction(async (transaction) => {
      await transaction.run(sql`SELECT FROM accounts FOR UPDATE`);
      sent = expectNotSaved(person, enrolling);
      await untilWaiting(world.database);
      await withdraw(transaction, await world.accountId(person));
    });
    assert.notEqual((await (await sent).follow('Continue')).name, 'choose-factor');
  });
}

test("leave from MFA at home ends when home's MFA is trusted no more", async (t) => {
  const { person, choice } = await EARN['MFA at home']();
  const enrolling = await choice.submit();
  const { identityProviders } = parse(readFileSync(world.configFile, 'utf8'));
  t.after(() => world.restart({ identityProviders }));
  await world.restart({
    identityProviders: identityProviders.map((entry) => ({ ...entry, mfa: { trust: false } })),
  });
  await expectNotSaved(person, enrolling);
});

test('an activation code outlives an enrolment that was too slow', async () => {
  const person = world.person(home);
  const code = await world.activationCode(person);
  const enrolling = await (await (await stepUp(world.browser(person))).submit({ code })).submit();
  await wait(30 * MINUTE);
  const asking = await (await expectNotSaved(person, enrolling)).follow('Continue');
  await expectStored(person, await asking.submit({ code }));
});

test('an activation code that is entered in its last minute gives the whole leave', async () => {
  const person = world.person(home);
  const code = await world.activationCode(person);
  await wait(72 * HOUR - MINUTE);
  const choice = await (await stepUp(world.browser(person))).submit({ code });
  await wait(29 * MINUTE);
  await expectStored(person, choice);
});

test('of ten browsers that have entered one activation code, one stores a factor', async () => {
  const person = world.person(home);
  const code = await world.activationCode(person);
  const enter = async () => (await (await stepUp(world.browser(person))).submit({ code })).submit();
  const ready = await Promise.all(Array.from({ length: 10 }, enter));
  const ends = await Promise.all(ready.map((page) => world.enrolApp(page)));
  assert.deepEqual(ends.map(({ page }) => page.name).sort(), [
    ...Array(9).fill('not-saved'),
    'received',
  ]);
  assert.equal((await events(person, 'activation-code-used')).length, 1);
});

test('a session that is about to end is renewed at home before the enrolment', async () => {
  const person = world.person(home);
  const code = await world.activationCode(person);
  const browser = world.browser(person);
  await stepUp(browser);
  for (let hour = 0; hour < 12; hour++) {
    await wait(59 * MINUTE);
    await browser.logIn(world.services.oidc);
  }
  assert.equal(home.requests.length, 1);
  const choice = await (await stepUp(browser)).submit({ code });
  await wait(29 * MINUTE);
  await expectStored(person, choice);
});

test('a login that version 0.1 stored still knows its task', async () => {
  const { person, browser } = await world.enrolled();
  const choice = await browser.open('/account/factors/new');
  const changed = await world.database.run(sql`
    UPDATE logins SET request = replace(request::text, '"accountTask"', '"errand"')::json
    WHERE id = ${choice.url.split('/').at(-1)} AND request ->> 'accountTask' = 'add-factor'`);
  assert.equal(changed, 1);
  await expectStored(person, await choice.reload());
});
