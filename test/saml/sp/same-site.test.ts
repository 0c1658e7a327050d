// A home on Stile's own site has its answer posted with the browser's cookies.
import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { PPT } from '../../../src/login/records/levels.ts';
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
