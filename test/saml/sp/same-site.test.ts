// A home on Stile's own site has its answer posted with the browser's cookies.
import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { DAY, MINUTE } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { startWorld } from '../../support/world.ts';
import { assertProblem, hasSession } from '../outcomes.ts';

const world = await startWorld({ homes: { oidc: null }, services: { oidc: null } });
after(() => world.close());
beforeEach(() => world.reset());
const service = world.services.saml;

async function holdingAnswer() {
  const browser = world.browser(world.person(world.homes.saml));
  const { next } = await browser.logIn(service, {}, { stopAt: '/saml/sp/acs' });
  return { browser, step: { ...next, from: 'http://localhost:1' } };
}

test('the POST itself answers the service, and starts a session', async () => {
  const { browser, step } = await holdingAnswer();
  assert.equal((await browser.send(step)).received.authnClass, PPT);
  assert.ok(!browser.history.some(({ url }) => url.includes('/continue')));
  assert.equal(await hasSession(world, browser), true);
});

test('of 20 parallel deliveries one passes', async () => {
  const { browser, step } = await holdingAnswer();
  await Promise.all(Array.from({ length: 20 }, () => browser.send(step)));
  assert.equal(service.received.length, 1);
});

test('an assertion that another browser has delivered is refused in the right one', async () => {
  const { browser, step } = await holdingAnswer();
  const { browser: other } = await holdingAnswer();
  assertProblem(world, await other.send(step), 'other-browser', /browser/);
  assertProblem(world, await browser.send(step), 'bad-answer', /seen before/);
  assert.equal(await hasSession(world, other), false);
  assert.equal(await hasSession(world, browser), false);
});

test('a reload of the POST answers nobody again, and leaves the session', async () => {
  const { browser, step } = await holdingAnswer();
  await browser.send(step);
  assertProblem(world, await browser.send(step), 'login-gone', /not pending/);
  assert.equal(service.received.length, 1);
  assert.equal(await hasSession(world, browser), true);
});

test('going back to the POST from a challenge does not spoil the challenge', async () => {
  const { person, app } = await world.enrolled();
  const browser = world.browser(person);
  const { next } = await browser.logIn(service, { classes: [MFA] }, { stopAt: '/saml/sp/acs' });
  const step = { ...next, from: 'http://localhost:1' };
  const challenge = await browser.send(step);
  world.clock.advance(3 * MINUTE);
  assertProblem(world, await browser.send(step), 'login-gone', /not pending/);
  assert.equal((await world.answer(challenge, app)).received.authnClass, MFA);
});

test('an answer that is posted a year late starts no session', async () => {
  const { browser, step } = await holdingAnswer();
  world.clock.advance(365 * DAY);
  assertProblem(world, await browser.send(step), 'login-gone', /not pending/);
  assert.equal(await hasSession(world, browser), false);
});

test('a request that this server remembers is not answered once another has used it up', async () => {
  const { browser, step } = await holdingAnswer();
  await world.database.run(sql`UPDATE logins SET trip_id = NULL`);
  assertProblem(world, await browser.send(step), 'login-gone', /no request that still waits/);
  assert.equal(await hasSession(world, browser), false);
});
