import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { sql } from '../../src/platform/database.ts';
import { linkingShortCuts } from '../support/linking.ts';
import { startWorld } from '../support/world.ts';
import { startRegistry } from './registry.ts';

const registry = await startRegistry();
const world = await startWorld({ config: { directory: { http: registry.http, cacheSeconds: 0 } } });
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => registry.reset());

const { tryToAdd, agree, withTwoHomes } = linkingShortCuts(world);
const logIn = (person) => world.browser(person).logIn(world.services.oidc);

test('a denial of the subject holds at every home of the account', async () => {
  const { person, second } = await withTwoHomes();
  const { subject } = (await logIn(person)).received;
  registry.answer = (res, asked) => res.json(asked.subject === subject ? { deny: 'No.' } : {});
  for (const identity of [person, second])
    assert.equal((await logIn(identity)).problem, 'directory-denied');
});

test('no account is locked while the directory is waited for', async () => {
  const [user, second] = [await world.enrolled(), world.person(world.homes.oidc)];
  await world.setPhone(second);
  const question = await world.passGate(await tryToAdd(user, second));
  const id = await world.accountId(user.person);

  const wasFree = [];
  registry.answer = async (res) => {
    const lock = sql`SELECT FROM accounts WHERE id = ${id} FOR UPDATE SKIP LOCKED`;
    wasFree.push((await world.database.run(lock)) === 1);
    res.json({});
  };
  await agree(question);
  assert.deepEqual(new Set(wasFree), new Set([true]));
});
