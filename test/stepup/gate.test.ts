import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { HOUR, MINUTE } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

const home = world.homes.saml;
const stepUp = (browser) => browser.logIn(world.services.oidc, { classes: [MFA] });

async function newcomer(phone = undefined) {
  const person = world.person(home);
  await world.setPhone(person, phone);
  const browser = world.browser(person);
  return { person, browser, page: await stepUp(browser) };
}

test('no page load sends a code, and no page shows the whole number', async () => {
  const sent = world.sms().length;
  const { page } = await newcomer('+420601999123');
  await page.reload();
  assert.equal(world.sms().length, sent);
  const asking = await page.submit();
  await asking.reload();
  assert.equal(world.sms().length, sent + 1);
  for (const { html } of [page, asking]) assert.doesNotMatch(html, /999123/);
});

test('the SMS code alone is not MFA', async () => {
  const { page, browser } = await newcomer();
  assert.equal((await world.passGate(page)).name, 'choose-factor');
  const { received } = await browser.logIn(world.services.saml);
  assert.notEqual(received.authnClass, MFA);
});

test('the pages of enrolment cannot be reached around the gate', async () => {
  const { page, browser } = await newcomer();
  for (const kind of ['totp', 'passkey']) {
    const url = `${page.url}/${kind}/new`;
    assert.equal((await browser.open(url)).name, 'send-sms');
    assert.equal((await browser.send({ ...page.form(), url })).name, 'not-saved');
  }
});

test('an SMS code lives ten minutes', async () => {
  const asking = await (await newcomer()).page.submit();
  world.clock.advance(10 * MINUTE);
  assert.match((await asking.submit({ code: world.smsCode() })).alert, /not right, or has expired/);
});

test('an SMS code works only in the browser that asked for it, and for that account', async () => {
  const { page, person } = await newcomer();
  const elsewhere = await (await stepUp(world.browser(person))).submit();
  const stranger = await (await newcomer()).page.submit();
  const asking = await page.submit();
  const code = world.smsCode();
  assert.equal((await elsewhere.submit({ code })).name, 'sms-code');
  assert.equal((await stranger.submit({ code })).name, 'sms-code');
  assert.equal((await asking.submit({ code })).name, 'choose-factor');
});

test('a new code replaces the one before', async () => {
  const asking = await (await newcomer()).page.submit();
  const first = world.smsCode();
  await asking.submit({}, '/sms');
  assert.equal((await asking.submit({ code: first })).name, 'sms-code');
  assert.equal((await asking.submit({ code: world.smsCode() })).name, 'choose-factor');
});

test('a code is void once the help desk has corrected the number', async () => {
  const { page, person } = await newcomer();
  const asking = await page.submit();
  await world.setPhone(person);
  assert.equal((await asking.submit({ code: world.smsCode() })).name, 'send-sms');
});

test('once an account has a factor, neither SMS nor an activation code opens the gate', async () => {
  const { person } = await world.enrolled();
  const code = await world.activationCode(person);
  const browser = world.browser(person);
  const challenge = await stepUp(browser);
  const sent = world.sms().length;
  for (const path of ['sms', 'sms-code', 'activation', 'totp/new', 'give-up', 'not-now']) {
    const fields = { ...challenge.form().fields, code };
    const page = await browser.send({
      ...challenge.form(),
      url: `${challenge.url}/${path}`,
      fields,
    });
    assert.equal((await page.follow('Continue')).name, 'challenge-totp');
  }
  assert.equal(world.sms().length, sent);
});

test('an activation code opens the gate until a factor is stored, however it is typed', async () => {
  const person = world.person(home);
  const code = await world.activationCode(person);
  const [page, other] = [await stepUp(world.browser(person)), await stepUp(world.browser(person))];
  assert.equal(page.name, 'activation-code');
  const choice = await page.submit({ code: code.toLowerCase().replaceAll('-', ' ') });
  assert.equal((await other.submit({ code })).name, 'choose-factor');
  assert.equal((await world.enrolApp(choice)).page.received.authnClass, MFA);

  await world.database.run(
    sql`DELETE FROM factors WHERE account_id = ${await world.accountId(person)}`,
  );
  const reloaded = await other.reload();
  assert.equal(reloaded.name, 'mfa-impossible');
  assert.match((await reloaded.submit({ code }, '/activation')).alert, /no longer works/);
});

test('the phone is told of a first factor that no SMS code unlocked', async () => {
  const phone = '+420601424242';
  const { person, page } = await newcomer(phone);
  const code = await world.activationCode(person);
  await world.enrolApp(await (await page.follow('/activation')).submit({ code }));
  const { to, body } = world.sms().at(-1);
  assert.equal(to, phone);
  assert.match(body, /factor was added/);
});

test('an activation code ends after 72 hours', async () => {
  const person = world.person(home);
  const code = await world.activationCode(person);
  world.clock.advance(72 * HOUR);
  const page = await stepUp(world.browser(person));
  assert.match((await page.submit({ code }, '/activation')).alert, /no longer works/);
});

async function addFactorAfterHomeMfa(elapsed: number) {
  home.behaviour.kind = 'mfa';
  const browser = world.browser(world.person(home));
  const account = await browser.open('/account');
  world.clock.advance(elapsed);
  return account.follow('/factors/new');
}

test('MFA at home within five minutes opens the gate', async () => {
  assert.equal((await addFactorAfterHomeMfa(4 * MINUTE)).name, 'choose-factor');
  assert.equal(home.requests.length, 1);
});

test('older MFA at home is forced once more', async () => {
  assert.equal((await addFactorAfterHomeMfa(6 * MINUTE)).name, 'choose-factor');
  assert.deepEqual(
    home.requests.map(({ forced }) => forced),
    [false, true],
  );
});

test('a home that ignores the force does not open the gate, and is not asked again', async () => {
  home.behaviour.ignoresForced = true;
  assert.equal((await addFactorAfterHomeMfa(6 * MINUTE)).name, 'mfa-impossible');
  assert.equal(home.requests.length, 2);
});
