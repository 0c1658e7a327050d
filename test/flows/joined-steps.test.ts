// Steps that share one statement must keep the checks that each had by itself.
import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { codeFor } from '../oidc/provider/code-flow.ts';
import { asking, callerWith, PREFIX } from '../saml/sfo/callers.ts';
import { untilWaiting } from '../support/locks.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: { caller: callerWith({ user: '*@saml.example', home: 'saml' }) },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml, oidc, caller } = world.services;

async function returningPerson() {
  const person = world.person(world.homes.saml);
  await world.browser(person).logIn(saml);
  world.reset();
  return person;
}

test('a suspension between the reading of an account and its new session stops the answer', async () => {
  const person = await returningPerson();
  const id = await world.accountId(person);
  const held = await world.browser(person).logIn(saml, {}, { stopAt: '/acs/continue' });
  let page;
  await world.database.transaction(async (transaction) => {
    await transaction.run(sql`LOCK TABLE sessions IN EXCLUSIVE MODE`);
    page = held.proceed();
    await untilWaiting(world.database);
    await transaction.run(sql`UPDATE accounts SET suspended_at = now() WHERE id = ${id}`);
  });
  assert.equal((await page).problem, 'login-gone');
  assert.deepEqual(saml.received, []);
});

test('a ticket that version 0.1 gave out still leads to the answer', async () => {
  const browser = world.browser(await returningPerson());
  const held = await browser.logIn(saml, {}, { stopAt: '/acs/continue' });
  await world.database.run(sql`UPDATE handoffs SET lookup = NULL`);
  assert.equal((await held.proceed()).received.authnClass, PPT);
});

test("a copy of the session's cookie cannot collect the proof of another browser's login", async () => {
  const { person, app } = await world.enrolled();
  const [owner, copier] = [world.browser(person), world.browser()];
  const challenge = await owner.logIn(saml, { classes: [MFA] });
  const accepted = await challenge.submit({ code: app.code() }, 0, { stopAt: '/login/' });
  const cookies = await owner.jar.getCookies(world.baseUrl);
  const session = cookies.find(({ key }) => key === 'stile_session');
  await copier.jar.setCookie(session.toString(), world.baseUrl);

  assert.equal((await copier.send(accepted.next)).problem, 'other-browser');
  assert.equal((await accepted.proceed()).received.authnClass, MFA);
});

test("a caller's login whose session has gone does not take the browser's", async () => {
  const { person, browser } = await world.enrolled();
  const subject = PREFIX + person.username;
  const waiting = await browser.logIn(caller, asking(subject), { stopAt: '/step-up/' });
  await world.database.run(sql`DELETE FROM sessions WHERE token_hash LIKE 'login %'`);
  await waiting.proceed();
  const { account_id: accountId, detail } = (await world.audit()).at(-1);
  assert.deepEqual([accountId, detail.refusal], [null, 'session-ended']);
});

test('a code is used up even if no token comes of it', async () => {
  const { redeem } = await codeFor(world.browser(await returningPerson()), oidc);
  assert.equal((await redeem({ resource: 'https://api.example/' })).body.error, 'invalid_target');
  assert.equal((await redeem()).body.error, 'invalid_grant');
});
