import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { apiClient, TOKENS } from '../admin/client.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { untilWaiting } from '../support/locks.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ config: { admin: { tokens: TOKENS } } });
after(() => world.close());
const api = apiClient(world, 'admin');
const { saml, oidc } = world.services;
const act = async (verb: string, person, body = undefined) =>
  (await api(`POST /users/${await world.accountId(person)}/${verb}`, body)).json;
const refusalOf = async (person) => (await world.audit(person)).at(-1).detail.refusal;

async function offlineTokens(browser) {
  const ask = { classes: [MFA], scope: 'openid offline_access', params: { prompt: 'consent' } };
  return (await browser.logIn(oidc, ask)).received.tokens;
}
const refresh = ({ refresh_token }) =>
  oidc.call('token_endpoint', { grant_type: 'refresh_token', refresh_token });
const isActive = async ({ access_token: token }) =>
  (await oidc.call('introspection_endpoint', { token })).body.active;

test('a suspension stops logins, the session and tokens at once, and resuming brings all back', async () => {
  const [{ person, browser }, other] = [await world.enrolled(), await world.enrolled()];
  const tokens = await offlineTokens(browser);
  assert.equal((await act('suspend', person)).changed, true);
  assert.equal((await act('suspend', person)).changed, false);

  for (const [inBrowser, service, ask] of [
    [browser, saml, {}],
    [browser, oidc, { classes: [MFA] }],
    [browser, oidc, { passive: true }],
    [browser, saml, { forced: true }],
    [world.browser(person), saml, {}],
  ]) {
    assert.equal((await inBrowser.logIn(service, ask)).received.subject, undefined);
    assert.equal(await refusalOf(person), 'suspended');
  }
  assert.equal(await isActive(tokens), false);
  assert.equal((await refresh(tokens)).body.error, 'invalid_grant');
  assert.ok((await other.browser.logIn(saml)).received.subject);

  await act('resume', person);
  assert.equal(await isActive(tokens), true);
  assert.ok((await refresh(tokens)).body.access_token);
  assert.ok((await browser.logIn(saml, { passive: true })).received.subject);
});

test('the account page is shut, and says why', async () => {
  const { person, browser } = await world.enrolled();
  assert.equal((await browser.open('/account')).name, 'account');
  await act('suspend', person);
  assert.match((await browser.open('/account')).html, /Your account is suspended/);
});

test('a login that waits for its code is not finished by it', async () => {
  const { person, app } = await world.enrolled();
  const browser = world.browser(person);
  const challenge = await browser.logIn(oidc, { classes: [MFA] });
  await act('suspend', person);
  assert.equal((await world.answer(challenge, app)).name, 'not-saved');
  assert.equal((await browser.open(challenge.url)).received.subject, undefined);
  assert.equal(await refusalOf(person), 'suspended');
});

test('nor is a factor added by a form that waited its turn behind the suspension', async () => {
  const { person, browser } = await world.enrolled();
  const enrolling = await (await browser.open('/account/factors/new')).submit();
  const link = enrolling.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
  const id = await world.accountId(person);
  let sent;
  await world.database.transaction(async (transaction) => {
    await transaction.run(sql`UPDATE accounts SET suspended_at = now() WHERE id = ${id}`);
    sent = enrolling.submit({ code: authenticatorApp(link, world.clock).code() });
    await untilWaiting(world.database);
  });
  assert.match((await sent).text, /not saved/i);
  assert.equal(await world.database.run(sql`SELECT FROM factors WHERE account_id = ${id}`), 1);
});

test('a merge does not end a suspension', async () => {
  const [one, other] = [world.person(world.homes.saml), world.person(world.homes.oidc)];
  for (const person of [one, other]) await world.browser(person).logIn(saml);
  await act('suspend', one);
  await act('merge', one, { into: await world.accountId(other) });
  await world.browser(one).logIn(saml);
  assert.equal(await refusalOf(one), 'suspended');
});

test('the commands suspend, and log out: services are told, and nothing comes back', async () => {
  const { person, browser } = await world.enrolled();
  const tokens = await offlineTokens(browser);
  const user = await world.accountId(person);
  world.reset();
  await world.cli('user', 'suspend', user, '--note', 'Laptop stolen');
  const { event, note } = (await world.audit(person)).at(-1);
  assert.deepEqual([event, note, oidc.logouts.length], ['suspended', 'Laptop stolen', 0]);

  const { stdout } = await world.cli('user', 'log-out', user);
  assert.match(stdout, /Ended 1 session .*\nSome services could not be told/);
  assert.equal(oidc.logouts.length, 1);
  await act('resume', person);
  assert.equal((await refresh(tokens)).body.error, 'invalid_grant');
  assert.equal((await browser.logIn(oidc, { passive: true })).received.subject, undefined);
});
