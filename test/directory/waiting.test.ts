// The directory can take seconds. What the help desk does meanwhile must hold for the login that waits.
import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { deleteAccount, reset, setSuspended } from '../../src/accounts/changes.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { endRecoveryCodeProofs } from '../../src/login/sessions/recovery-code-proofs.ts';
import { MINUTE } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { assertProblem } from '../saml/outcomes.ts';
import { startWorld } from '../support/world.ts';
import { startRegistry } from './registry.ts';

const registry = await startRegistry();
const world = await startWorld({
  homes: { oidc: null },
  services: { oidc: null },
  config: { directory: { http: registry.http, cacheSeconds: 0 } },
});
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => registry.reset());
const { saml: service } = world.services;

const suspend = (operation, id) => setSuspended(operation, id, true);

/** Makes the change while the directory holds its answer to the browser's next login. */
async function assertStoppedBy(change, browser, ask = {}) {
  const id = await world.accountId(browser.person);
  world.reset();
  registry.answer = async (res) => {
    await world.database.transaction((transaction) =>
      change({ transaction, actor: 'test', at: world.clock() }, id),
    );
    res.json({});
  };
  assertProblem(world, await browser.logIn(service, ask), 'login-gone', /has just ended/);
  assert.deepEqual(service.received, []);
}

for (const [name, change] of Object.entries({ suspend, reset, deleteAccount })) {
  test(`${name} stops a login that has come back from home`, async () => {
    const person = world.person(world.homes.saml);
    await world.browser(person).logIn(service);
    await assertStoppedBy(change, world.browser(person));
  });
}

test('a suspension stops single sign-on', async () => {
  const browser = world.browser(world.person(world.homes.saml));
  await browser.logIn(service);
  await assertStoppedBy(suspend, browser);
});

test('a removed factor earns no MFA', async () => {
  const { browser } = await world.enrolled();
  const remove = ({ transaction }, id) =>
    transaction.run(sql`DELETE FROM factors WHERE account_id = ${id}`);
  await assertStoppedBy(remove, browser, { classes: [MFA] });
});

test('a recovery code earns no MFA once another session has renewed the codes', async () => {
  const { person, recoveryCodes } = await world.enrolled();
  const browser = world.browser(person);
  const recovery = await (await browser.logIn(service, { classes: [MFA] })).follow('/recovery');
  await (await recovery.submit({ code: recoveryCodes[0] })).submit({}, '/not-now');
  world.clock.advance(MINUTE);
  const renew = ({ transaction, at }, accountId) =>
    endRecoveryCodeProofs(transaction, { id: 'another', accountId }, at);
  await assertStoppedBy(renew, browser, { classes: [MFA] });
});
