import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, beforeEach, test } from 'node:test';
import { parse } from 'yaml';
import { MFA } from '../../../src/login/records/levels.ts';
import { DAY } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { withNameId } from '../../saml/edits.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({
  homes: { oidc: null, saml: { trustPhone: true }, moved: { protocol: 'saml' } },
  services: { oidc: null },
});
after(() => world.close());
beforeEach(() => world.reset());

const { saml: home, moved } = world.homes;
const entries = parse(readFileSync(world.configFile, 'utf8')).identityProviders;
const scoped = (local) => (local ? [`${local}@${home.scope}`] : []);

async function configure(t, changes, name = 'saml') {
  const changed = entries.map((entry) => (entry.name === name ? { ...entry, ...changes } : entry));
  await world.restart({ identityProviders: changed });
  t.after(() => world.restart({ identityProviders: entries }));
}

/** Logs in someone of whom home sends only this, and gives Stile's identifier for them. */
async function userOf({ id, pairwise, eppn, nameId, targeted, ...more }, at = home) {
  at.behaviour.beforeSigning = nameId && withNameId('2.0:nameid-format:persistent', nameId);
  const attributes = {
    'subject-id': scoped(id),
    'pairwise-id': scoped(pairwise),
    eduPersonPrincipalName: scoped(eppn),
    eduPersonTargetedID: targeted ? [targeted] : [],
    ...more,
  };
  const page = await world.browser(world.person(at, { attributes })).logIn(world.services.saml);
  return page.received.attributes['subject-id'][0];
}

async function stile(...args) {
  const { status, stdout, stderr } = await world.cli(...args, '--json');
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

const conflictsOf = async (user) =>
  (await stile('user', 'conflicts')).filter((one) => [one.user, one.otherUser].includes(user));
const eventsOf = async (user, event) =>
  (await world.audit()).filter((row) => user.startsWith(row.account_id) && row.event === event);

/** Makes it look as if they last logged in so many days earlier. */
const leaveIdle = (user, days) =>
  world.database.run(sql`
    UPDATE identities SET last_seen_on = last_seen_on - ${`${days * DAY} ms`}::interval
    WHERE account_id = ${user.split('@')[0]}`);

test("a former eppn is the next holder's, at login and for the help desk", async () => {
  const former = await userOf({ id: 'a1', eppn: 'novak' });
  assert.equal(await userOf({ id: 'a1', eppn: 'svoboda' }), former);
  const next = await userOf({ eppn: 'novak' });
  assert.notEqual(next, former);
  const set = await stile('user', 'set-phone', ...scoped('novak'), '+420601000001', '--idp=saml');
  assert.equal(set.user, next);
  assert.deepEqual(
    (await eventsOf(former, 'identifier-retired')).map(({ detail }) => detail),
    [{ kind: 'eppn', value: scoped('novak')[0], reason: 'replaced' }],
  );
});

test("another attribute in identifyBy never gives Bob Ada's account", async (t) => {
  await configure(t, { identifyBy: 'uid' });
  const ada = await userOf({ uid: ['1001'] });
  await configure(t, { identifyBy: 'employeeNumber' });
  assert.notEqual(await userOf({ uid: ['2002'], employeeNumber: ['1001'] }), ada);
  await configure(t, { identifyBy: 'urn:oid:0.9.2342.19200300.100.1.1' });
  assert.equal(await userOf({ uid: ['1001'] }), ada);
});

test('identifyBy changes nothing if it names what was in use', async (t) => {
  const said = { id: 'B1', eppn: 'Bea', nameId: 'bN', targeted: 'bT' };
  const user = await userOf(said);
  for (const identifyBy of [
    'subject-id',
    'eduPersonPrincipalName',
    'eduPersonTargetedID',
    'NameID',
  ]) {
    await configure(t, { identifyBy });
    assert.equal(await userOf(said), user, identifyBy);
  }
});

test('identifiers that point to two accounts move nothing, and are listed once', async () => {
  const first = await userOf({ eppn: 'cyril' });
  const second = await userOf({ id: 'c1' });
  for (let round = 0; round < 2; round++)
    assert.equal(await userOf({ id: 'c1', eppn: 'cyril' }), second);
  assert.equal(await userOf({ eppn: 'cyril' }), first);

  const [{ user, otherUser, value, reason }, ...more] = await conflictsOf(first);
  assert.deepEqual(
    [user, otherUser, value, reason, more],
    [second, first, ...scoped('cyril'), 'two-accounts', []],
  );
  for (const one of [first, second]) assert.equal((await eventsOf(one, 'conflict')).length, 1);

  await stile('user', 'merge', second, '--into', first);
  assert.deepEqual(await conflictsOf(first), []);
  assert.equal(await userOf({ id: 'c1', eppn: 'method' }), first);
  assert.notEqual(await userOf({ eppn: 'cyril' }), first);
});

test('a dismissed conflict leaves the identifier with the one who logs in with it', async () => {
  const left = await userOf({ eppn: 'dana' });
  const renamed = await userOf({ id: 'd1' });
  await userOf({ id: 'd1', eppn: 'dana' });
  const [{ id }] = await conflictsOf(left);
  assert.match(
    (await world.cli('user', 'conflicts')).stdout,
    new RegExp(`still points to ${left}`),
  );
  await stile('user', 'conflicts', '--dismiss', String(id));
  assert.equal(await userOf({ eppn: 'dana' }), renamed);
  const again = await world.cli('user', 'conflicts', '--dismiss', String(id));
  assert.deepEqual([again.status, /No conflict with the number/.test(again.stderr)], [1, true]);
});

test('while a conflict is open, a reassigned eppn opens neither account', async () => {
  for (const [n, reassign] of [
    () => userOf({ id: 'e0', eppn: 'renamed' }).then(() => userOf({ eppn: 'eva0' })),
    () => userOf({ id: 'stranger', eppn: 'eva1' }),
  ].entries()) {
    const both = [await userOf({ eppn: `eva${n}` }), await userOf({ id: `e${n}` })];
    await userOf({ id: `e${n}`, eppn: `eva${n}` });
    assert.ok(!both.includes(await reassign()));
  }
  const byPairwise = await userOf({ pairwise: 'f1', eppn: 'filip' });
  await userOf({ id: 'f2' });
  await userOf({ id: 'f2', pairwise: 'f1', eppn: 'phil' });
  assert.notEqual(await userOf({ eppn: 'filip' }), byPairwise);
});

test('eduPersonTargetedID and a persistent NameID each find the account', async () => {
  const user = await userOf({ targeted: 'gT' });
  assert.equal(await userOf({ targeted: 'gT', nameId: 'gN' }), user);
  assert.equal(await userOf({ nameId: 'gN' }), user);
  assert.equal(await userOf({ targeted: 'gT' }), user);
});

test('neither contradicts the other, though each contradicts its own kind', async () => {
  const user = await userOf({ targeted: 'hT', eppn: 'hana' });
  assert.equal(await userOf({ nameId: 'hN', eppn: 'hana' }), user);
  assert.notEqual(await userOf({ targeted: 'hT2', eppn: 'hana' }), user);
});

test("idp!sp!value is that value, but only from the home's own name", async () => {
  const user = await userOf({ targeted: `${home.id}!https://stile.example/sp!iV` });
  assert.equal(await userOf({ targeted: 'iV' }), user);
  assert.equal(await userOf({ nameId: 'iV' }), user);
  assert.notEqual(await userOf({ targeted: 'urn:another!https://stile.example/sp!iV' }), user);
});

test('nothing outside ASCII folds or trims into an ASCII name', async () => {
  const kate = await userOf({ eppn: 'kate' });
  assert.equal(await userOf({ eppn: ' KATE' }), kate);
  const kelvin = await userOf({ eppn: '\u212Aate' });
  assert.notEqual(kelvin, kate);
  for (const eppn of ['\u00A0kate', '\uFEFFkate', '\u2003kate']) {
    assert.notEqual(await userOf({ eppn }), kate);
  }
  for (const [name, user] of [
    ['Kate', kate],
    ['\u212Aate', kelvin],
  ]) {
    assert.equal((await stile('user', 'show', ...scoped(name), '--idp=saml')).user, user);
  }
  assert.equal(await userOf({ eppn: 'ŠÁRKA' }), await userOf({ eppn: 'šárka' }));
});

test('a phone that the help desk removed stays removed', async () => {
  const person = world.person(home, { phone: '+420601000002' });
  const stepUp = () => world.browser(person).logIn(world.services.saml, { classes: [MFA] });
  assert.equal((await stepUp()).name, 'send-sms');
  await stile('user', 'set-phone', person.identifier, '--remove', '--idp=saml');
  assert.equal((await stepUp()).name, 'mfa-impossible');
  const { phone, phoneSetBy } = await stile('user', 'show', person.identifier, '--idp=saml');
  assert.deepEqual([phone, phoneSetBy], [null, 'help-desk']);
});

test('an idle eppn finds nobody, and a conflict leads back to its account', async (t) => {
  await configure(t, { eppnIdleDays: 30 });
  const [user, withId] = [await userOf({ eppn: 'jan' }), await userOf({ id: 'j1', eppn: 'jana' })];
  for (let round = 0; round < 2; round++) {
    await leaveIdle(user, 29);
    assert.equal(await userOf({ eppn: 'jan' }), user);
  }
  await Promise.all([leaveIdle(user, 31), leaveIdle(withId, 31)]);
  assert.equal(await userOf({ id: 'j1', eppn: 'jana' }), withId);
  assert.equal((await world.cli('user', 'show', ...scoped('jan'), '--idp', home.id)).status, 1);

  const next = await userOf({ eppn: 'jan' });
  assert.notEqual(next, user);
  assert.deepEqual(
    (await conflictsOf(user)).map(({ reason }) => reason),
    ['idle'],
  );
  await stile('user', 'merge', next, '--into', user);
  assert.equal(await userOf({ eppn: 'jan' }), user);
});

test('the people of a former entity ID keep their accounts', async (t) => {
  const long = (at) => `${at.id}!https://stile.example/sp!kV`;
  const [user, targeted] = [await userOf({ id: 'k1' }), await userOf({ targeted: long(home) })];
  await world.restart({
    identityProviders: [{ ...entries[1], scopes: [home.scope], formerIds: [home.id] }],
  });
  t.after(() => world.restart({ identityProviders: entries }));

  assert.equal((await stile('user', 'show', ...scoped('k1'), '--idp=moved')).user, user);
  assert.equal(await userOf({ id: 'k1' }, moved), user);
  assert.equal(await userOf({ targeted: long(moved) }, moved), targeted);
  const shown = await stile('user', 'show', ...scoped('k1'), '--idp', home.id);
  assert.deepEqual([shown.home, shown.identifiers.length], [moved.key, 1]);
  await stile('explain', '--service=saml', '--idp', home.id, '--user', ...scoped('k1'));
});

test('two homes cannot claim one former ID', async (t) => {
  t.after(() => world.restart({ identityProviders: entries }));
  await assert.rejects(
    world.restart({
      identityProviders: entries.map((one) => ({ ...one, formerIds: ['urn:old'] })),
    }),
    /identityProviders\[1\].formerIds\[0\].*must differ from identityProviders\[0\].formerIds\[0\]/,
  );
});
