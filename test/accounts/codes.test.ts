import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import {
  findActivationCode,
  issueActivationCode,
} from '../../src/accounts/enrolment/activation-codes.ts';
import { hashWrittenCode, newWrittenCode } from '../../src/accounts/values/codes.ts';
import { expectPeople, newcomer } from '../../src/accounts/search/find-accounts.ts';
import { HOUR } from '../../src/platform/clock.ts';
import { freshDatabase } from '../support/database.ts';

const { database, close } = await freshDatabase();
after(close);

async function accountWithCode() {
  const person = newcomer(newWrittenCode());
  await expectPeople(database, { key: 'oidc:home' }, [person], 0);
  const { code } = await issueActivationCode(database, person.accountId, 0);
  const passes = async (typed = code, now = 0) =>
    (await findActivationCode(database, person.accountId, typed, now)) !== undefined;
  return { accountId: person.accountId, code, passes };
}

test('a written code has 16 characters out of 32, which is 80 bits', () => {
  const codes = Array.from({ length: 500 }, newWrittenCode);
  for (const code of codes) assert.match(code, /^\w{4}(-\w{4}){3}$/);
  assert.equal(new Set(codes.join('').replaceAll('-', '')).size, 32);
  assert.equal(new Set(codes).size, codes.length);
});

test("its hash forgives the way it is typed, but not another character or another's account", () => {
  const hash = hashWrittenCode('a', '01AB-CD23');
  assert.equal(hashWrittenCode('a', ' olab – cd 23\n'), hash);
  assert.equal(hashWrittenCode('a', 'Оİав-сd23'), hash);
  assert.notEqual(hashWrittenCode('a', '01AB-CD24'), hash);
  assert.notEqual(hashWrittenCode('b', '01AB-CD23'), hash);
});

test('an activation code lasts 72 hours', async () => {
  const { code, passes } = await accountWithCode();
  assert.equal(await passes(code, 72 * HOUR), false);
  assert.equal(await passes(code, 72 * HOUR - 1), true);
});

test("another account's code does not pass", async () => {
  const [one, other] = [await accountWithCode(), await accountWithCode()];
  assert.equal(await one.passes(other.code), false);
  assert.deepEqual([await one.passes(), await other.passes()], [true, true]);
});

test('a new activation code replaces the earlier one', async () => {
  const { accountId, passes } = await accountWithCode();
  const { code } = await issueActivationCode(database, accountId, 0);
  assert.deepEqual([await passes(), await passes(code)], [false, true]);
});
