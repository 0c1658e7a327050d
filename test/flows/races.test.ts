import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { codeFor } from '../oidc/provider/code-flow.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { untilWaiting } from '../support/locks.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const { saml, oidc } = world.services;
const stepUp = (browser, options = {}) => browser.logIn(saml, { classes: [MFA] }, options);
const outcomesOf = (pages) => pages.map((page) => page.problem ?? page.name).sort();

/**
 * Requests that are merely sent together seldom overlap. These are held at a lock until each has
 * read what it needs and waits to write, so only the write itself can tell them apart.
 */
async function neckAndNeck(lock, requests) {
  let running;
  await world.database.transaction(async (transaction) => {
    await transaction.run(lock);
    running = Promise.all(requests.map((send) => send()));
    await untilWaiting(world.database, requests.length);
  });
  return running;
}

async function newcomer() {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  return person;
}

test('of two requests that have both found an authorization code unused, one gets tokens', async () => {
  const { redeem } = await codeFor(world.browser(await newcomer()), oidc);
  const answers = await neckAndNeck(sql`SELECT FROM oidc_tokens FOR UPDATE`, [redeem, redeem]);
  assert.deepEqual(answers.map(({ status }) => status).sort(), [200, 400]);
});

test('of two requests that have both found a login ready, one answers the service', async () => {
  const { person, app } = await world.enrolled();
  const browser = world.browser(person);
  const waitingTab = await stepUp(browser);
  await world.answer(await stepUp(browser), app);

  const resume = () => browser.open(waitingTab.url.replace('/step-up/', '/login/'));
  const pages = await neckAndNeck(sql`SELECT FROM logins FOR UPDATE`, [resume, resume]);
  assert.deepEqual(outcomesOf(pages), ['login-gone', 'received']);
});

test('of two good answers to one request to home, one is taken', async () => {
  const browser = world.browser(await newcomer());
  const leaving = await stepUp(browser, { stopAt: world.homes.saml.url });
  const answer = () => leaving.proceed({ stopAt: '/acs/continue' });
  const delivered = [await answer(), await answer()];

  const pages = await neckAndNeck(
    sql`SELECT FROM logins FOR UPDATE`,
    delivered.map(({ proceed }) => proceed),
  );
  assert.deepEqual(outcomesOf(pages), ['login-gone', 'send-sms']);
});

test('of two browsers that have both found the gate open, one enrols the first factor', async () => {
  const person = await newcomer();
  async function readyToConfirm() {
    const page = await (await world.passGate(await stepUp(world.browser(person)))).submit();
    const link = page.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
    return () => page.submit({ code: authenticatorApp(link, world.clock).code() });
  }
  const confirmations = [await readyToConfirm(), await readyToConfirm()];
  const pages = await neckAndNeck(sql`SELECT FROM accounts FOR UPDATE`, confirmations);
  assert.deepEqual(outcomesOf(pages), ['not-saved', 'recovery-codes']);
});

test('of two uses of the ticket that follows a cross-site POST, one begins a login', async () => {
  const { proceed } = await world
    .browser()
    .logIn(saml, { binding: 'post' }, { stopAt: '/continue' });
  const pages = await neckAndNeck(sql`SELECT FROM handoffs FOR UPDATE`, [proceed, proceed]);
  assert.deepEqual(outcomesOf(pages), ['login-gone', 'organisation']);
});
