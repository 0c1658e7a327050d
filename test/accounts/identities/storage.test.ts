import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { rankedIdentifiers } from '../../../src/accounts/identifiers.ts';
import { openConflicts } from '../../../src/accounts/identities/conflicts.ts';
import { identityForLogin } from '../../../src/accounts/identities/identity-for-login.ts';
import { identitiesOf } from '../../../src/accounts/identities/list.ts';
import {
  adoptStoredIdentifiers,
  arrivalOf,
  identifiersToFindBy,
} from '../../../src/login/homes/identity-rules.ts';
import { DAY } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { applyMigrations, migrate } from '../../../src/platform/postgres/migrate.ts';
import { freshDatabase } from '../../support/database.ts';
import { capturedLog } from '../../support/log.ts';

const { url, database, close } = await freshDatabase({ empty: true });
after(close);

const NOW = Date.parse('2126-05-04T09:00Z');
const home = (id, identifyBy = undefined) => ({ protocol: 'saml', id, policy: { identifyBy } });

// What 0.1.0 could store, beyond the people of test/releases.
const STORED = [
  ['long', 'urn:plain', 'persistent', 'urn:plain!urn:sp!V'],
  ['split-long', 'urn:plain', 'persistent', 'urn:plain!urn:sp!W'],
  ['split-bare', 'urn:plain', 'persistent', 'W'],
  ['either-source', 'urn:plain', 'persistent', 'T'],
  ['either-source', 'urn:plain', 'eppn', 'tom@x'],
  ['no-phone', 'urn:plain', 'eppn', 'pia@x'],
  ['by-uid', 'urn:uid', 'named', '1001'],
  ['in-use', 'urn:id', 'named', 'A1@x'],
  ['before-identify-by', 'urn:id', 'subject-id', 'a1@x'],
  ['abandoned', 'urn:dropped', 'named', '1001'],
  ['late', 'urn:late', 'named', 'Late@x'],
];
const { log } = capturedLog();
await applyMigrations(url, log, 7);
for (const [id, entityId, kind, value] of STORED) {
  await database.run(sql`
    WITH account AS (
      INSERT INTO accounts (id, home, created_at) VALUES (${id}, ${`saml:${entityId}`}, now())
      ON CONFLICT DO NOTHING)
    INSERT INTO identifiers VALUES (${`saml:${entityId}`}, ${value}, ${kind}, ${id})`);
}
await database.run(sql`
  INSERT INTO audit (at, event, actor, account_id, detail)
  VALUES (now(), 'phone-removed', 'operator:eva', 'no-phone', '{}')`);
await migrate(url, log);
await adoptStoredIdentifiers({ database, clock: () => NOW }, () => [
  home('urn:uid', 'uid'),
  home('urn:id', 'subject-id'),
  home('urn:dropped'),
]);

async function logIn(at, identifiers, { attributes = {}, phone, now = NOW, on = database } = {}) {
  const arrival = arrivalOf(at, { identifiers, attributes, phone }, now);
  return (await identityForLogin(on, arrival, now)).accountId;
}
const byAttribute = (at, value) =>
  logIn(
    at,
    identifiersToFindBy(at, [], () => [value]),
  );
const plain = (sent, more) =>
  logIn(home('urn:plain'), rankedIdentifiers(sent, ['urn:plain']), more);
const targeted = (value) => ({ kind: 'persistent', source: 'eduPersonTargetedID', value });
const eppn = (value) => ({ kind: 'eppn', value });

test('stored values of identifyBy belong to the attribute of the first start', async () => {
  assert.notEqual(await byAttribute(home('urn:uid', 'employeeNumber'), '1001'), 'by-uid');
  assert.equal(await byAttribute(home('urn:uid', 'uid'), '1001'), 'by-uid');
  assert.notEqual(await byAttribute(home('urn:dropped', 'uid'), '1001'), 'abandoned');
});

test('a home that was unknown at that start loses nobody', async () => {
  assert.equal(await byAttribute(home('urn:late', 'subject-id'), 'Late@x'), 'late');
});

test('of two stored accounts for one person, the one in use stays in use', async () => {
  assert.equal(await byAttribute(home('urn:id', 'subject-id'), 'A1@x'), 'in-use');
  const [{ reason, otherAccountId }] = await openConflicts(database, 'in-use');
  assert.deepEqual([reason, otherAccountId], ['upgrade', 'before-identify-by']);

  assert.equal(await plain([targeted('urn:plain!urn:sp!W')]), 'split-long');
  assert.equal(await plain([targeted('W')]), 'split-bare');
  assert.equal((await openConflicts(database, 'split-bare')).length, 1);
});

test('a stored idp!sp!value is found by its value', async () => {
  assert.equal(await plain([targeted('V')]), 'long');
});

test('a stored persistent identifier still tells two holders of an eppn apart', async () => {
  assert.notEqual(await plain([targeted('T2'), eppn('tom@x')]), 'either-source');
  assert.equal(await plain([targeted('T')]), 'either-source');
});

test('a phone that was removed before the upgrade stays removed', async () => {
  const id = await plain([eppn('pia@x')], { phone: '+420601000004' });
  assert.deepEqual(await database.first(sql`SELECT id, phone FROM accounts WHERE id = ${id}`), {
    id: 'no-phone',
    phone: null,
  });
});

test('a returning user costs one statement, and one more for a new day, name or address', async () => {
  let statements = 0;
  const counted = (method) => (statement) => (statements++, database[method](statement));
  const on = { all: counted('all'), first: counted('first'), run: counted('run') };
  const sent = [{ kind: 'subject-id', value: 'r1@x' }, eppn('rita@x')];
  const costOf = async (attributes, now = NOW) => {
    statements = 0;
    await plain(sent, { attributes, now, on });
    return statements;
  };

  const attributes = { givenName: ['Rita'], sn: ['Levi'], mail: ['rita@x'] };
  const id = await plain(sent, { attributes });
  assert.equal(await costOf(attributes), 1);
  assert.equal(await costOf({ displayName: ['a\0b'], mail: ['\ud800'] }), 1);
  assert.equal(await costOf({ mail: ['levi@x'] }), 2);
  assert.deepEqual([await costOf({}, NOW + DAY), await costOf({}, NOW + DAY)], [2, 1]);
  const [{ name, mail, lastSeenOn }] = await identitiesOf(database, id);
  assert.deepEqual([name, mail, lastSeenOn], ['Rita Levi', 'levi@x', Date.parse('2126-05-05')]);

  await plain([eppn('double@x')]);
  sent[1] = eppn('double@x');
  await plain(sent);
  assert.equal((await openConflicts(database, id)).length, 1);
  assert.equal(await costOf({}), 1);
});
