import assert from 'node:assert/strict';
import { after, beforeEach, describe, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { MINUTE } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { ACCOUNT_ROUTES } from '../../src/stepup/account/account.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

const { oidc } = world.services;
const stepUp = (browser) => browser.logIn(oidc, { classes: [MFA] });
const factorNames = (page) => page.dom.querySelectorAll('.factor strong').map(({ text }) => text);
const lastSms = () => world.sms().at(-1);

async function withTwoApps() {
  const enrolled = await world.enrolled();
  const { page, app } = await world.enrolApp(await enrolled.browser.open('/account/factors/new'));
  return { ...enrolled, page, secondApp: app };
}

describe('every route of the account page', () => {
  const ONLY_MFA = ['', '/logout', '/logout-everywhere'];

  /** Sends each route's request, and expects the challenge in place of any effect. */
  async function expectRefused(browser, person, routes) {
    const { csrf } = (await browser.open('/account/recovery-codes')).form().fields;
    const { id } = await world.database.first(
      sql`SELECT id FROM factors WHERE account_id = ${await world.accountId(person)}`,
    );
    const before = [await world.audit(person), world.sms()];
    for (const { path, get, post } of routes) {
      const url = `${world.baseUrl}/account${path.replace(':factor', id)}`;
      const fields = { csrf, name: 'Mine now', phone: '+420601666666', code: '123456' };
      for (const step of [get && { method: 'GET' }, post && { method: 'POST', fields }]) {
        if (!step) continue;
        const page = await browser.send({ ...step, url, from: url });
        assert.equal(page.name, 'challenge-totp', `${step.method} ${path}`);
      }
    }
    assert.deepEqual([await world.audit(person), world.sms()], before);
  }

  const changes = ACCOUNT_ROUTES.filter(({ path }) => !ONLY_MFA.includes(path));

  test('refuses a password session', async () => {
    const { person } = await withTwoApps();
    const browser = world.browser(person);
    await browser.logIn(oidc);
    await expectRefused(browser, person, ACCOUNT_ROUTES);
  });

  test('that changes something refuses a factor proved over five minutes ago', async () => {
    const { person, browser } = await withTwoApps();
    world.clock.advance(5 * MINUTE + 1);
    assert.equal((await browser.open('/account')).name, 'account');
    await expectRefused(browser, person, changes);
  });

  test('that changes something refuses MFA at home', async () => {
    const { person } = await withTwoApps();
    person.home.behaviour.kind = 'mfa';
    const browser = world.browser(person);
    assert.equal((await browser.open('/account')).name, 'account');
    await expectRefused(browser, person, changes);
  });

  test("that is posted to refuses a form without its browser's token", async () => {
    const { browser } = await world.enrolled();
    for (const { path } of ACCOUNT_ROUTES.filter(({ post }) => post)) {
      const url = `${world.baseUrl}/account${path}`;
      const page = await browser.send({ method: 'POST', url, from: url, fields: { csrf: 'x' } });
      assert.equal(page.problem, 'stale-form', path);
    }
  });
});

test('the page is reached through the pipeline, and shows factors and recent logins', async () => {
  const { person, app } = await world.enrolled();
  await world.browser(person).logIn(oidc);
  await (await stepUp(world.browser(person))).cancel();
  const page = await world.answer(await world.browser(person).open('/account'), app);

  assert.deepEqual(factorNames(page), ['Authenticator app']);
  assert.match(page.text, /Added .+ Last used .+ 10 of 10 left/);
  assert.match(
    page.text,
    /oidc.+Not completed oidc.+Ordinary login The saml service.+With a second factor/,
  );
});

test('cancelling the login to the account page ends on a page, not in a loop', async () => {
  const { person } = await world.enrolled();
  const page = await (await world.browser(person).open('/account')).cancel();
  assert.equal(page.name, 'account-refused');
});

test('giving up adding a factor leads back to the account page', async () => {
  const { browser } = await world.enrolled();
  const choice = await browser.open('/account/factors/new');
  assert.doesNotMatch(choice.text, /Logging in to|Cancel this login/);
  const page = await choice.cancel();
  assert.deepEqual(factorNames(page), ['Authenticator app']);
  assert.doesNotMatch(page.text, /was added/);
});

test('a second app is added with a notice, and either app works', async () => {
  const { person, page, app, secondApp } = await withTwoApps();
  assert.deepEqual(factorNames(page), ['Authenticator app', 'Authenticator app 2']);
  assert.match(lastSms().body, /factor was added/);
  for (const one of [app, secondApp]) {
    const { received } = await world.answer(await stepUp(world.browser(person)), one);
    assert.equal(received.authnClass, MFA);
  }
});

test('after proving a factor again, the user is where they were going', async () => {
  const { browser, app } = await world.enrolled();
  world.clock.advance(6 * MINUTE);
  const challenge = await (await browser.open('/account')).follow('/rename');
  assert.equal((await world.answer(challenge, app)).name, 'rename-factor');
});

test('a name stays text, and a bad one is refused', async () => {
  const { browser } = await world.enrolled();
  const form = await (await browser.open('/account')).follow('/rename');
  for (const name of [' ', 'x'.repeat(61), 'a\0b']) assert.ok((await form.submit({ name })).alert);
  const name = `<img src=x> "Žofie's" & {name}`;
  assert.deepEqual(factorNames(await form.submit({ name })), [name]);
  assert.match(lastSms().body, /renamed/);
});

test('removing a factor ends the MFA of the sessions that rested on it', async () => {
  const { person, page, app } = await withTwoApps();
  const lostDevice = world.browser(person);
  await world.answer(await stepUp(lostDevice), app);

  const after = await (await page.follow('/remove')).submit();
  assert.deepEqual(factorNames(after), ['Authenticator app 2']);
  assert.match(lastSms().body, /removed/);
  assert.equal((await lostDevice.logIn(oidc)).received.authnClass, PPT);
  assert.ok((await world.answer(await stepUp(lostDevice), app)).alert);
});

test('the last factor cannot be removed, even by two removals at once', async () => {
  const { person, browser, page } = await withTwoApps();
  const links = page.dom.querySelectorAll('a[href$="/remove"]');
  const forms = await Promise.all(links.map((link) => browser.open(link.getAttribute('href'))));
  await Promise.all(forms.map((form) => form.submit()));
  const removals = (await world.audit(person)).filter(({ event }) => event === 'factor-removed');
  assert.equal(removals.length, 1);
});

test("another account's factor cannot be named", async () => {
  const [victim, attacker] = [await withTwoApps(), await withTwoApps()];
  const { fields } = attacker.page.form();
  for (const action of ['/rename', '/remove']) {
    const url = victim.page.dom.querySelector(`a[href$="${action}"]`).getAttribute('href');
    const step = { method: 'POST', url, from: url, fields: { ...fields, name: 'x' } };
    assert.match((await attacker.browser.send(step)).text, /nothing was saved/);
  }
  assert.deepEqual(factorNames(await victim.page.reload()), factorNames(victim.page));
});

test('new recovery codes replace the old', async () => {
  const { person, browser, recoveryCodes } = await world.enrolled();
  const shown = await (await browser.open('/account/recovery-codes')).submit();
  assert.match(lastSms().body, /renewed/);
  const recovery = await (await stepUp(world.browser(person))).follow('/recovery');
  assert.ok((await recovery.submit({ code: recoveryCodes[0] })).alert);
  const code = shown.dom.querySelector('.recovery-code').text;
  assert.equal((await recovery.submit({ code })).name, 'choose-factor');
});

test('a new phone is confirmed by a code, and the old one is told', async () => {
  const { person, browser } = await world.enrolled();
  const old = await world.setPhone(person, '+420601000042');
  const form = await browser.open('/account/phone');
  assert.match((await form.submit({ phone: '601 12' })).alert, /country code/);

  const asking = await form.submit({ phone: '0044 7700 900 199' });
  assert.ok((await asking.submit({ code: 'wrong' })).alert);
  assert.match((await browser.open('/account')).text, /ending in 42/);
  assert.match(
    (await asking.submit({ code: world.smsCode('+447700900199') })).text,
    /ending in 99/,
  );
  assert.deepEqual([lastSms().to, /number was changed/.test(lastSms().body)], [old, true]);
  const { event, actor } = (await world.audit(person)).at(-1);
  assert.deepEqual([event, actor], ['phone-set', 'user']);
});

test('logging out everywhere ends every session and token, also of an expired session', async () => {
  const { person, app } = await world.enrolled();
  const offline = { scope: 'openid offline_access', params: { prompt: 'consent' } };
  const { tokens } = (await world.browser(person).logIn(oidc, offline)).received;
  await world.database.run(sql`DELETE FROM sessions`);
  const refresh = (token) =>
    oidc.call('token_endpoint', { grant_type: 'refresh_token', refresh_token: token });
  const { status, body } = await refresh(tokens.refresh_token);
  assert.equal(status, 200);
  const elsewhere = world.browser(person);
  await elsewhere.logIn(world.services.saml);

  const account = await world.answer(await world.browser(person).open('/account'), app);
  const page = await account.submit({}, '/logout-everywhere');
  assert.match(page.text, /You are logged out Some services could not be told/);
  assert.equal((await refresh(body.refresh_token)).status, 400);
  assert.ok((await elsewhere.logIn(oidc, { passive: true })).received.refusal);
});
