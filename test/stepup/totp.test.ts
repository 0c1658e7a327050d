import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { MINUTE, SECOND } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

const STEP = 30 * SECOND;
const stepUp = (browser) => browser.logIn(world.services.oidc, { classes: [MFA] });

async function enrolling(person) {
  const browser = world.browser(person);
  const page = await (await world.passGate(await stepUp(browser))).submit();
  const link = page.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
  return { browser, page, app: authenticatorApp(link, world.clock) };
}

async function newcomer() {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  return person;
}

for (const [steps, passes] of [
  [-2, false],
  [-1, true],
  [0, true],
  [1, true],
  [2, false],
]) {
  test(`a code ${steps} steps from now ${passes ? 'passes' : 'is refused'}`, async () => {
    const { person, app } = await world.enrolled();
    world.clock.advance(5 * MINUTE);
    const challenge = await stepUp(world.browser(person));
    world.clock.advance(STEP - (world.clock() % STEP));
    const page = await challenge.submit({ code: app.codeAt(world.clock() + steps * STEP) });
    assert.equal(page.name, passes ? 'received' : 'challenge-totp');
  });
}

test('spaces in a code are ignored, and anything but six digits is a wrong code', async () => {
  const { person, app } = await world.enrolled();
  const challenge = await stepUp(world.browser(person));
  for (const code of ['', '12345', 'abcdef', '\0']) {
    assert.match((await challenge.submit({ code })).alert, /not right/);
  }
  const code = app.code().replace(/^.../, ' $& ');
  assert.equal((await challenge.submit({ code })).received.authnClass, MFA);
});

test('each step works once, that of the enrolment included', async () => {
  const person = await newcomer();
  const { page, app } = await enrolling(person);
  const code = app.code();
  await page.submit({ code });
  const challenge = await stepUp(world.browser(person));
  assert.match((await challenge.submit({ code })).alert, /used already/);
  assert.equal((await world.answer(challenge, app)).received.authnClass, MFA);
});

test("another account's code is a wrong code", async () => {
  const [victim, attacker] = [await world.enrolled(), await world.enrolled()];
  const page = await world.answer(await stepUp(world.browser(victim.person)), attacker.app);
  assert.match(page.alert, /not right/);
});

test('after a wrong confirmation code there is no factor and no MFA, and the secret stays', async () => {
  const { browser, page, app } = await enrolling(await newcomer());
  const again = await page.submit({ code: app.wrongCode() });
  assert.ok(again.alert && again.html.includes(app.secret));
  assert.equal((await stepUp(browser)).name, 'send-sms');
  assert.equal((await again.submit({ code: app.code() })).name, 'recovery-codes');
});

test('of two browsers that enrol a new account at once, the slower must use the factor of the faster', async () => {
  const person = await newcomer();
  const both = [await enrolling(person), await enrolling(person)];
  assert.notEqual(both[0].app.secret, both[1].app.secret);
  const pages = await Promise.all(both.map(({ page, app }) => page.submit({ code: app.code() })));
  assert.deepEqual(pages.map(({ name }) => name).sort(), ['not-saved', 'recovery-codes']);

  const slower = pages.findIndex(({ name }) => name === 'not-saved');
  const challenge = await pages[slower].follow('Continue');
  assert.match((await world.answer(challenge, both[slower].app)).alert, /not right/);
  assert.equal((await world.answer(challenge, both[1 - slower].app)).received.authnClass, MFA);
});

test('no secret, code or phone number is in the log, and no secret or code in the database', async () => {
  const { person, app, recoveryCodes } = await world.enrolled();
  const challenge = await stepUp(world.browser(person));
  const wrong = app.wrongCode();
  await challenge.submit({ code: wrong });
  const pending = await enrolling(await newcomer());

  const secrets = [app.secret, pending.app.secret, ...recoveryCodes];
  const written = JSON.stringify([world.logs, await world.audit()]);
  assert.ok(world.logs.length > 0);
  for (const secret of [...secrets, `"${wrong}"`, `"${world.smsCode()}"`, '+42060']) {
    assert.ok(!written.includes(secret), secret);
  }
  const { dump } = await world.database.first(
    sql`SELECT database_to_xml(false, false, '')::text AS dump`,
  );
  assert.ok(dump.includes(person.identifier));
  for (const secret of secrets) assert.ok(!dump.includes(secret), secret);
});

test("a secret that is moved to another account's row does not open", async () => {
  const [victim, attacker] = [await world.enrolled(), await world.enrolled()];
  await world.database.run(sql`
    UPDATE factors SET sealed_secret = (
      SELECT sealed_secret FROM factors WHERE account_id = ${await world.accountId(attacker.person)})
    WHERE account_id = ${await world.accountId(victim.person)}`);
  const page = await world.answer(await stepUp(world.browser(victim.person)), attacker.app);
  assert.equal(page.problem, 'internal');
});
