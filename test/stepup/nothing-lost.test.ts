import assert from 'node:assert/strict';
import { after, beforeEach, describe, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { HOUR, MINUTE } from '../../src/platform/clock.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const DURING_LOGIN = { service: 'oidc', home: 'saml', address: '127.0.0.1' };
beforeEach(() => world.reset());

const home = world.homes.saml;
const stepUp = (browser) => browser.logIn(world.services.oidc, { classes: [MFA] });
const events = async (person, name) =>
  (await world.audit(person)).filter(({ event }) => event === name);
const codesOn = (page) => page.dom.querySelectorAll('.recovery-code').map(({ text }) => text);
const appOn = (page) => authenticatorApp(page.dom.querySelector('#secret').text, world.clock);
const twice = (click) => Promise.all([click(), click()]);

async function newcomer(phone = undefined) {
  const person = world.person(home);
  await world.setPhone(person, phone);
  return { person, page: await stepUp(world.browser(person)) };
}

async function recover(person, code) {
  return (await (await stepUp(world.browser(person))).follow('/recovery')).submit({ code });
}

/** The audit row that a page's reference finds. The log must have a line under it too. */
async function rowFor(page, person) {
  const row = (await world.audit(person)).find(({ reference }) => reference === page.reference);
  assert.ok(row, `no audit row for ${page}`);
  assert.ok(
    world.logs.some(
      ({ reference, account }) => reference === page.reference && account === row.account_id,
    ),
  );
  return row;
}

describe('a step-up form', () => {
  test('whose step has passed says so, and uses nothing up', async () => {
    const { person, app, recoveryCodes } = await world.enrolled();
    const browser = world.browser(person);
    const tab = await (await stepUp(browser)).follow('/recovery');
    await world.answer(await stepUp(browser), app);

    for (const form of [
      'totp',
      'passkey',
      'totp/new',
      'passkey/new',
      'sms',
      'sms-code',
      'activation',
      'give-up',
      'not-now',
    ]) {
      const page = await browser.send({ ...tab.form(), url: tab.url.replace('recovery', form) });
      assert.deepEqual((await rowFor(page, person)).detail, { ...DURING_LOGIN, form });
    }
    const page = await tab.submit({ code: recoveryCodes[0] });
    assert.match(page.text, /That was not saved/);
    assert.equal((await page.follow('Continue')).received.authnClass, MFA);
    assert.equal((await recover(person, recoveryCodes[0])).name, 'choose-factor');
  });

  test('whose login is over says that it was not saved', async () => {
    const enrolling = await (await world.passGate((await newcomer()).page)).submit();
    world.clock.advance(2 * HOUR);
    const { page } = await world.enrolApp(enrolling);
    assert.match(page.text, /was not saved.+Go back to the service/);
  });

  test('that is clicked twice goes on, at every step of a first enrolment', async () => {
    const { person, page } = await newcomer();
    const asking = await page.submit();
    const choices = await twice(() => asking.submit({ code: world.smsCode() }));
    assert.deepEqual(
      choices.map(({ name }) => name),
      ['choose-factor', 'choose-factor'],
    );

    const enrolling = await choices[1].submit();
    const code = appOn(enrolling).code();
    const [, second] = await twice(() => enrolling.submit({ code }, 0, { stopAt: '/login/' }));
    const shown = await second.proceed();
    assert.equal(codesOn(shown).length, 10);
    assert.deepEqual(codesOn(await enrolling.submit({ code })), codesOn(shown));
    assert.equal((await events(person, 'factor-added')).length, 1);
  });

  test('that stored a factor is never said to have failed, even once its login is finished', async () => {
    const { browser } = await world.enrolled();
    const enrolling = await (await browser.open('/account/factors/new')).submit();
    const { app } = await world.enrolApp(enrolling);
    const again = await enrolling.submit({ code: app.code() });
    assert.equal(again.problem, 'login-gone');
    assert.doesNotMatch(again.text, /not saved/);
  });
});

describe('a form of the account page', () => {
  async function withTwoApps() {
    const enrolled = await world.enrolled();
    const { page } = await world.enrolApp(await enrolled.browser.open('/account/factors/new'));
    return { ...enrolled, page };
  }

  test('that comes after its proof says that it was not saved, at once and afterwards', async () => {
    const { browser, app } = await world.enrolled();
    const form = await (await browser.open('/account')).follow('/rename');
    world.clock.advance(6 * MINUTE);
    const challenge = await form.submit({ name: 'Tablet' });
    assert.match(challenge.alert, /not saved/);
    const { text } = await world.answer(challenge, app);
    assert.match(text, /nothing was changed/);
    assert.doesNotMatch(text, /Tablet/);
  });

  test('for a factor that has gone says that nothing was saved', async () => {
    const { page } = await withTwoApps();
    const [renaming, removing] = [await page.follow('/rename'), await page.follow('/remove')];
    await (await page.follow('/remove')).submit();
    for (const form of [renaming, removing])
      assert.match((await form.submit()).text, /nothing was saved/);
  });

  test('that is clicked twice makes its change once, and says that it did', async () => {
    const { person, browser, page } = await withTwoApps();
    const asking = await (await browser.open('/account/phone')).submit({ phone: '+420601888888' });
    for (const [form, fields, event, said] of [
      [asking, { code: world.smsCode() }, 'phone-set', /number was changed/],
      [await page.follow('/rename'), { name: 'Tablet' }, 'factor-renamed', /was renamed/],
      [await page.follow('/remove'), {}, 'factor-removed', /was removed/],
    ]) {
      for (const { text } of await twice(() => form.submit(fields))) assert.match(text, said);
      assert.equal((await events(person, event)).length, 1);
    }
    assert.deepEqual(await events(person, 'wrong-code'), []);
  });

  for (const button of ['/logout', '/logout-everywhere']) {
    test(`for ${button} logs nobody in when it is sent again`, async () => {
      const account = await (await world.enrolled()).browser.open('/account');
      await account.submit({}, button);
      assert.equal((await account.submit({}, button)).name, 'logged-out');
    });
  }

  test('that renewed the recovery codes changes nothing when it is reloaded, however late', async () => {
    const { person, browser, app } = await world.enrolled();
    const form = await browser.open('/account/recovery-codes');
    const [shown, twin] = await twice(() => form.submit());
    assert.equal(codesOn(shown).length, 10);
    for (const page of [twin, await shown.reload()])
      assert.deepEqual(codesOn(page), codesOn(shown));

    world.clock.advance(6 * MINUTE);
    assert.match((await shown.reload()).text, /Reloading changed nothing/);
    world.clock.advance(2 * HOUR);
    await world.answer(await browser.open('/account/recovery-codes'), app);
    assert.match((await shown.reload()).text, /nothing was saved/);

    assert.equal((await events(person, 'recovery-codes-renewed')).length, 1);
    assert.equal((await recover(person, codesOn(shown)[0])).name, 'choose-factor');
  });

  test('shows no recovery codes that later ones have replaced', async () => {
    const { browser } = await world.enrolled();
    const renew = async () => (await browser.open('/account/recovery-codes')).submit();
    const [first, second] = [await renew(), await renew()];
    assert.notDeepEqual(codesOn(first), codesOn(second));
    assert.deepEqual(codesOn(await first.reload()), []);
  });
});

describe('a right code', () => {
  const inScript = (zero: string) => (code: string) =>
    code.replace(/\d/g, (digit) => String.fromCodePoint(zero.codePointAt(0) + Number(digit)));

  for (const [how, type] of Object.entries({
    'in Arabic-Indic digits': inScript('٠'),
    'in Persian digits, between direction marks': (code) => `\u202a${inScript('۰')(code)}\u202c`,
    'in Devanagari digits, with a dash': (code) => inScript('०')(code.replace(/^.../, '$&−')),
    'in full width': (code) => inScript('０')(code).replaceAll('-', 'ー'),
    'in quotes, with a full stop': (code) => `“${code.toLowerCase()}”.\u00a0`,
  })) {
    test(`of every kind passes ${how}`, async () => {
      const { person, page } = await newcomer();
      const asking = await page.submit();
      const enrolling = await (await asking.submit({ code: type(world.smsCode()) })).submit();
      const app = appOn(enrolling);
      const [recoveryCode] = codesOn(await enrolling.submit({ code: type(app.code()) }));
      const challenge = await stepUp(world.browser(person));
      assert.equal((await challenge.submit({ code: type(app.code()) })).name, 'received');
      assert.equal((await recover(person, type(recoveryCode))).name, 'choose-factor');

      const other = world.person(home);
      const code = type(await world.activationCode(other));
      assert.equal(
        (await (await stepUp(world.browser(other))).submit({ code })).name,
        'choose-factor',
      );
    });
  }

  test('passes inside its whole text message, but not beside a second guess', async () => {
    const asking = await (await newcomer()).page.submit();
    const { body } = world.sms().at(-1);
    assert.ok((await asking.submit({ code: `${body} 000000` })).alert);
    assert.equal((await asking.submit({ code: body })).name, 'choose-factor');
  });
});

describe('the help desk finds by the reference on the page', () => {
  test('why no factor can be set up', async () => {
    const person = world.person(home);
    const { event, detail } = await rowFor(await stepUp(world.browser(person)), person);
    assert.equal(event, 'enrolment-impossible');
    assert.match(detail.cause, /and no phone$/);
  });

  test('that a text was sent, or why it was not', async () => {
    const { person, page } = await newcomer();
    let asking = await page.submit();
    assert.equal((await rowFor(await asking.reload(), person)).event, 'sms-sent');
    for (let sent = 0; sent < 20 && !asking.alert; sent++) asking = await asking.submit({}, '/sms');
    const { event, detail } = await rowFor(asking, person);
    assert.deepEqual(
      [event, detail],
      ['sms-not-sent', { ...DURING_LOGIN, purpose: 'gate', cause: 'sms-limit' }],
    );
  });

  test('that a text went to a new number', async () => {
    const { person, browser } = await world.enrolled();
    const page = await (await browser.open('/account/phone')).submit({ phone: '+420601888889' });
    assert.deepEqual((await rowFor(page, person)).detail, {
      address: '127.0.0.1',
      purpose: 'new-phone',
    });
  });
});
