// Round trips to Postgres are much of what a login costs, so their number is held here.
import assert from 'node:assert/strict';
import { after, mock, test } from 'node:test';
import pg from 'pg';
import { MFA } from '../../src/login/records/levels.ts';
import { currentReference } from '../../src/platform/reference.ts';
import { codeFor } from '../oidc/provider/code-flow.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ homes: { oidc: null } });
after(() => world.close());
const { saml, oidc } = world.services;

/** Counts those that requests send, BEGIN and COMMIT included, but not a new connection's greeting. */
async function assertCount(count: number, logIn) {
  const statements: string[] = [];
  const { query } = pg.Client.prototype;
  const counting = mock.method(pg.Client.prototype, 'query', function (statement, ...rest) {
    const text = statement.text ?? statement;
    if (currentReference() && !text.includes('pg_backend_pid')) statements.push(text);
    return query.call(this, statement, ...rest);
  });
  const { received, body } = await logIn().finally(() => counting.mock.restore());
  assert.ok(received?.subject ?? body.id_token);
  assert.equal(statements.length, count, statements.join('\n;\n'));
}

const { person, app, browser } = await world.enrolled(world.homes.saml);

test('a SAML login takes 4 statements', () =>
  assertCount(4, () => world.browser(person).logIn(saml)));

test('a SAML login takes 3 statements if home is on the same site', () =>
  assertCount(3, async () => {
    const fresh = world.browser(person);
    const { next } = await fresh.logIn(saml, {}, { stopAt: '/saml/sp/acs' });
    return fresh.send({ ...next, from: 'http://localhost:1' });
  }));

test('a SAML login with a TOTP code takes 13 statements', () =>
  assertCount(13, async () =>
    world.answer(await world.browser(person).logIn(saml, { classes: [MFA] }), app),
  ));

test('single sign-on takes 2 statements', async () => {
  await browser.logIn(saml);
  await assertCount(2, () => browser.logIn(saml));
});

test('an OIDC login takes 6 statements, with its token request', () =>
  assertCount(6, async () => (await codeFor(world.browser(person), oidc)).redeem()));

test('an answer takes one more at a server that did not send its request', async () => {
  const [one, other] = [world.browser(person), world.browser(person)];
  const answerTo = async (each) => (await each.logIn(saml, {}, { stopAt: '/saml/sp/acs' })).next;
  const [first, second] = [await answerTo(one), await answerTo(other)];
  await assertCount(3, () => one.send(first));
  await world.restart();
  await assertCount(4, () => other.send(second));
});
