import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { HOUR } from '../../src/platform/clock.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

const { saml, oidc } = world.services;
const forMfa = { classes: [MFA] };

for (const order of ['first', 'last']) {
  test(`two logins in two tabs both finish, the older one ${order}`, async () => {
    const { person, app } = await world.enrolled();
    const browser = world.browser(person);
    const atHome = { stopAt: '/saml/sp/acs' };
    const tabs = [
      [saml, await browser.logIn(saml, { ...forMfa, state: 'saml' }, atHome)],
      [oidc, await browser.logIn(oidc, { ...forMfa, state: 'oidc' }, atHome)],
    ];
    if (order === 'last') tabs.reverse();
    const challenges = [await tabs[0][1].proceed(), await tabs[1][1].proceed()];
    const ends = [await world.answer(challenges[0], app), await challenges[1].reload()];

    for (const [index, [service]] of tabs.entries()) {
      assert.ok(ends[index].url.startsWith(service.url));
      assert.equal(ends[index].received.state, service.name);
      assert.equal(ends[index].received.authnClass, MFA);
    }
  });
}

test('after 100 abandoned logins the Cookie header is still small', async () => {
  const browser = world.browser(world.person(world.homes.saml));
  for (let count = 0; count < 100; count++) {
    await browser.logIn(count % 2 ? saml : oidc, forMfa, {
      stopAt: ({ url }) => url.startsWith(world.homes.saml.url),
    });
  }
  const cookies = await browser.jar.getCookieString(`${world.baseUrl}/login/any`);
  assert.ok(cookies.length > 0 && cookies.length < 300, cookies);
});

test('going back after a login gives a helpful page, and issues nothing', async () => {
  const { person, app } = await world.enrolled();
  const challenge = await world.browser(person).logIn(oidc, forMfa);
  await world.answer(challenge, app);
  const answers = oidc.received.length;

  for (const again of [await challenge.reload(), await world.answer(challenge, app)]) {
    assert.equal(again.problem, 'login-gone');
    assert.match(again.text, /Go back to the service/);
  }
  assert.equal(oidc.received.length, answers);
});

test('a page left open overnight gives a helpful page', async () => {
  const { person, app } = await world.enrolled();
  const challenge = await world.browser(person).logIn(saml, forMfa);
  world.clock.advance(9 * HOUR);
  assert.equal((await world.answer(challenge, app)).problem, 'login-gone');
});

test('a double click on the code form ends at the service, and counts no failure', async () => {
  const { person, app } = await world.enrolled();
  const challenge = await world.browser(person).logIn(saml, forMfa);
  const code = app.code();
  const click = () => challenge.submit({ code }, 0, { stopAt: /\/login\/\w+$/ });

  const [, second] = await Promise.all([click(), click()]);
  const third = await click();
  assert.equal(third.next.url, second.next.url);
  assert.equal((await third.proceed()).received.authnClass, MFA);
  assert.ok(!(await world.audit(person)).some(({ event }) => event === 'wrong-code'));
});

test("another browser gets nothing from a login's address", async () => {
  const { person, app } = await world.enrolled();
  const challenge = await world.browser(person).logIn(saml, forMfa);
  const other = world.browser(person);
  const own = await other.logIn(saml, forMfa);

  assert.equal((await other.open(challenge.url)).problem, 'other-browser');
  const fields = { ...own.form().fields, code: app.code() };
  const posted = await other.send({ ...challenge.form(), fields });
  assert.equal(posted.problem, 'other-browser');
});
