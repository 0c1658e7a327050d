import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MINUTE } from '../../../src/platform/clock.ts';
import { linkingShortCuts } from '../../support/linking.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld();
after(() => world.close());

const { withTwoHomes, stepUp } = linkingShortCuts(world);
const service = world.services.oidc;

const removalsOn = (page) =>
  page.dom.querySelectorAll('.organisation a').map((link) => link.getAttribute('href'));

/** Logs in, and gives a way to ask whether the session and its two kinds of token still work. */
async function accessOf(person) {
  const browser = world.browser(person);
  const ask = { scope: 'openid offline_access', params: { prompt: 'consent' } };
  const offline = (await browser.logIn(service, ask)).received.tokens.refresh_token;
  const online = (await browser.logIn(service)).received.tokens.access_token;
  const isActive = async (token) =>
    (await service.call('introspection_endpoint', { token })).body.active;
  const hasSession = async () =>
    !(await browser.logIn(service, { passive: true })).received.refusal;
  return () => Promise.all([hasSession(), isActive(online), isActive(offline)]);
}

test('removal ends what came through that identity, and nothing else, and tells the phone', async () => {
  const { person, second, browser, account } = await withTwoHomes();
  const phone = await world.setPhone(person);
  const [kept, ended] = [await accessOf(person), await accessOf(second)];
  assert.deepEqual(await ended(), [true, true, true]);

  const done = await (await browser.open(removalsOn(account)[1])).submit();
  assert.match(done.text, /An organisation was removed/);
  assert.deepEqual(await ended(), [false, false, false]);
  assert.deepEqual(await kept(), [true, true, true]);
  const { to, body } = world.sms().at(-1);
  assert.equal(to, phone);
  assert.match(body, /An organisation was removed/);

  assert.equal((await stepUp(second)).name, 'mfa-impossible');
  assert.notEqual(await world.accountId(second), await world.accountId(person));
});

test('removing the one in use logs the user out, and says so before', async () => {
  const { second, browser, app, account } = await withTwoHomes();
  const question = await browser.open(removalsOn(account)[0]);
  assert.match(question.text, /you will be logged out here too/);
  const done = await question.submit();
  assert.equal(done.name, 'logged-out');
  assert.match(done.text, /An organisation was removed/);
  assert.ok((await world.answer(await stepUp(second), app)).received.subject);
});

test('the last cannot be removed, even from a page that was opened before', async () => {
  const { person, browser, account } = await withTwoHomes();
  const [first, second] = await Promise.all(removalsOn(account).map((url) => browser.open(url)));
  assert.deepEqual(removalsOn(await second.submit()), []);
  assert.match((await first.submit()).alert, /only organisation/);
  assert.ok(await world.accountId(person));
});

test('removal needs a factor proved just now', async () => {
  const { person, second, browser, account } = await withTwoHomes();
  const question = await browser.open(removalsOn(account)[1]);
  world.clock.advance(6 * MINUTE);
  assert.equal((await question.submit()).name, 'challenge-totp');
  assert.equal(await world.accountId(second), await world.accountId(person));
});

test("nobody removes another account's identity", async () => {
  const [victim, thief] = [await withTwoHomes(), await withTwoHomes()];
  const { fields } = (await thief.browser.open(removalsOn(thief.account)[1])).form();
  const page = await thief.browser.post(removalsOn(victim.account)[1], fields);
  assert.doesNotMatch(page.text, /An organisation was removed/);
  assert.equal(await world.accountId(victim.second), await world.accountId(victim.person));
});

test('with one home configured, nothing can be added or removed', async () => {
  const single = await startWorld({ homes: { oidc: null } });
  try {
    const { browser } = await single.enrolled();
    assert.doesNotMatch((await browser.open('/account')).html, /\/organisations\//);
    assert.equal((await browser.open('/account/organisations/new')).status, 404);
  } finally {
    await single.close();
  }
});
