import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { accountOf, attachIdentity } from '../../../src/accounts/identities/attach.ts';
import { mergeEffects } from '../../../src/accounts/identities/merge.ts';
import { holderOfName } from '../../../src/accounts/at-services/names-at-services.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { sql } from '../../../src/platform/database.ts';
import { createSealer } from '../../../src/platform/keys/sealer.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld();
after(() => world.close());

const { database } = world;
const service = world.services.oidc;
const userOf = async (person) => `${await world.accountId(person)}@stile.example`;
const stepUp = (person) => world.browser(person).logIn(service, { classes: [MFA] });

async function stile(...args) {
  const { status, stdout, stderr } = await world.cli(...args, '--json');
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

async function refusal(...args) {
  const { status, stderr } = await world.cli(...args);
  assert.equal(status, 1);
  return stderr;
}

/** Logs in, and gives a way to ask whether the session's token and an offline one still work. */
async function tokensOf(person) {
  const browser = world.browser(person);
  const ask = { scope: 'openid offline_access', params: { prompt: 'consent' } };
  const offline = (await browser.logIn(service, ask)).received.tokens.refresh_token;
  const online = (await browser.logIn(service)).received.tokens.access_token;
  const isActive = async (token) =>
    (await service.call('introspection_endpoint', { token })).body.active;
  return () => Promise.all([online, offline].map(isActive));
}

test('a merge gives one person two homes and one factor, and keeps the history', async () => {
  const { person: before, app } = await world.enrolled(world.homes.saml);
  const now = world.person(world.homes.oidc);
  const [endedTokens, keptTokens] = [await tokensOf(before), await tokensOf(now)];
  const [ended, kept] = [await userOf(before), await userOf(now)];

  const into = ['--into', now.identifier, '--into-idp', 'oidc'];
  assert.deepEqual(await stile('user', 'merge', before.identifier, '--idp', 'saml', ...into), {
    user: kept,
    merged: ended,
    ...{ identities: 1, factors: 1, recoveryCodes: 10, sessions: 2, losesPhone: false },
    importedIdentifiers: 0,
  });
  assert.deepEqual([...(await endedTokens()), ...(await keptTokens())], [false, false, true, true]);
  for (const person of [before, now]) {
    const { received } = await world.answer(await stepUp(person), app);
    assert.deepEqual([received.subject, received.authnClass], [kept, MFA]);
  }

  for (const user of [ended, kept]) {
    const rows = await stile('audit', user);
    assert.ok(rows.some((row) => row.event === 'factor-added' && row.user === ended));
  }
  assert.match(await refusal('user', 'show', ended), new RegExp(`merged into ${kept}`));
  assert.match(await refusal('user', 'merge', kept, '--into', kept), /same account/);
});

test('unlink ends what came through that identity, and never removes the last', async () => {
  const [stays, goes] = [world.person(world.homes.saml), world.person(world.homes.oidc)];
  await Promise.all([tokensOf(stays), tokensOf(goes)]);
  const user = await userOf(stays);
  await stile('user', 'merge', goes.identifier, '--idp', 'oidc', '--into', user);
  const [staying, going] = [await tokensOf(stays), await tokensOf(goes)];

  assert.match(await refusal('user', 'unlink', user), /with --identity:(\n +\w{32} .+){2}/);
  const { identity, sessions } = await stile('user', 'unlink', user, '--idp', 'oidc');
  assert.deepEqual([identity.home, sessions], [goes.home.key, 1]);
  assert.deepEqual([...(await staying()), ...(await going())], [true, true, false, false]);
  assert.notEqual((await world.browser(goes).logIn(service)).received.subject, user);

  assert.match(await refusal('user', 'unlink', stays.identifier, '--idp', 'saml'), /last way in/);
  assert.match(
    await refusal('user', 'unlink', user, '--identity', identity.id),
    /no such identity/,
  );
});

const arrivalOf = ({ home, identifier }) => ({
  home: { key: home.key, formerKeys: [], ids: [home.id] },
  identifiers: [{ kind: 'sub', value: identifier }],
});
const attach = (person, into, from) =>
  database.transaction((transaction) =>
    attachIdentity(
      { transaction, actor: 'user', at: world.clock() },
      createSealer(world.env.STILE_SECRET),
      { arrival: arrivalOf(person), into, from },
    ),
  );

test('a new identity is attached to an account, and uses its factor', async () => {
  const { person, app } = await world.enrolled(world.homes.saml);
  const second = world.person(world.homes.oidc);
  assert.equal(await accountOf(database, arrivalOf(second)), undefined);
  await attach(second, await world.accountId(person), undefined);
  assert.equal(
    (await world.answer(await stepUp(second), app)).received.subject,
    await userOf(person),
  );
});

test('one that has an account is attached only if that is the account that was checked', async () => {
  const [first, second] = [
    await world.enrolled(world.homes.saml),
    await world.enrolled(world.homes.oidc),
  ];
  const into = await world.accountId(first.person);
  const from = await accountOf(database, arrivalOf(second.person));
  assert.deepEqual(await attach(second.person, into, undefined), { refused: 'changed' });
  assert.equal(await world.accountId(second.person), from);

  const { recoveryCodes, losesPhone } = await mergeEffects(database, from, into, world.clock());
  assert.deepEqual([recoveryCodes, losesPhone], [10, true]);
  await attach(second.person, into, from);
  assert.equal(await world.accountId(second.person), into);
});

test('an app that was locked stays locked after a merge', async () => {
  const [first, second] = [
    await world.enrolled(world.homes.saml),
    await world.enrolled(world.homes.oidc),
  ];
  const [into, from] = [await world.accountId(first.person), await world.accountId(second.person)];
  await database.run(sql`DELETE FROM throttles`);
  await database.run(sql`
    INSERT INTO throttles SELECT ${into}, 1, '[2]'::jsonb, false, '[]'::jsonb
    UNION SELECT account_id, 0, '[1]', false, jsonb_build_array(id) FROM factors WHERE account_id = ${from}`);
  await attach(second.person, into, from);
  assert.ok((await world.answer(await stepUp(second.person), second.app)).alert);
  assert.equal(
    (await world.answer(await stepUp(second.person), first.app)).received.authnClass,
    MFA,
  );
});

test('an expected account that is more than a placeholder is never absorbed', async () => {
  const person = world.person(world.homes.saml);
  await world.browser(person).logIn(service);
  const eppn = `new.${person.identifier}`;
  const { user } = await stile('user', 'set-phone', eppn, '+420601000003', '--idp', 'saml');
  await database.run(sql`UPDATE identities SET placeholder = false`);
  person.attributes = { eduPersonPrincipalName: [eppn] };
  await world.browser(person).logIn(service);
  assert.equal((await stile('user', 'show', user)).conflicts.length, 1);
});

test('a merge knows every table that hangs on an account', async () => {
  const moved = [
    'activation_codes',
    'factors',
    'identities',
    'merged_accounts',
    'names_at_services',
    'pairwise_identifiers',
    'throttles',
  ];
  const ended = ['imported_identifiers', 'oidc_records', 'recovery_codes', 'sessions', 'sms_codes'];
  const tables = await database.all(sql`
    SELECT conrelid::regclass::text AS name FROM pg_constraint WHERE confrelid = 'accounts'::regclass`);
  assert.deepEqual(tables.map(({ name }) => name).sort(), [...moved, ...ended].sort());
});

test('a merge knows every column of an account', async () => {
  const combined = [
    'entitled_staff',
    'had_factor',
    'home_mfa_on',
    'language',
    'phone',
    'phone_set_by',
    'suspended_at',
    'was_reset',
  ];
  const kept = ['codes_renewed_at', 'created_at', 'id'];
  const columns = await database.all(sql`
    SELECT attname AS name FROM pg_attribute
    WHERE attrelid = 'accounts'::regclass AND attnum > 0 AND NOT attisdropped`);
  assert.deepEqual(columns.map(({ name }) => name).sort(), [...combined, ...kept].sort());
});

async function twoAccounts() {
  const people = [world.person(world.homes.saml), world.person(world.homes.oidc)];
  for (const person of people) await world.browser(person).logIn(service);
  return Promise.all(people.map(world.accountId));
}

test('a member of staff stays protected after a merge, and keeps their language', async () => {
  const [from, into] = await twoAccounts();
  await database.run(
    sql`UPDATE accounts SET entitled_staff = true, language = 'cs' WHERE id = ${from}`,
  );
  await stile('user', 'merge', from, '--into', into);
  assert.deepEqual(
    await database.first(sql`SELECT entitled_staff, language FROM accounts WHERE id = ${into}`),
    { entitled_staff: true, language: 'cs' },
  );
});

test("a merged account's imported identifier finds its history, and goes to no stranger", async () => {
  const [from, into] = await twoAccounts();
  await database.run(sql`
    INSERT INTO imported_identifiers (account_id, service, value)
    VALUES (${from}, '', 'Ada@old.example'), (${from}, 'oidc:wiki', 'lovelace')`);
  await stile('user', 'merge', from, '--into', into);

  assert.match(await refusal('user', 'show', 'ada@old.example'), RegExp(`merged into ${into}`));
  assert.match(JSON.stringify(await stile('audit', 'ada@old.example')), /merged-into/);
  const holderAt = (id, name) =>
    holderOfName(database, { protocol: 'oidc', id }, name, 'stile.example');
  assert.deepEqual(await holderAt('wiki', 'ada@old.example'), { accountId: into });
  assert.deepEqual(await holderAt('wiki', 'Lovelace'), { accountId: into });
  assert.equal(await holderAt('forum', 'lovelace'), undefined);
});

test('a reset names the identities that it keeps, and `show` marks a waived one', async () => {
  const [from, into] = await twoAccounts();
  assert.doesNotMatch((await world.cli('user', 'reset', into)).stdout, /unlink/);
  await database.run(sql`UPDATE identities SET gate_waived = true WHERE account_id = ${from}`);
  await stile('user', 'merge', from, '--into', into);
  assert.match((await world.cli('user', 'reset', into)).stdout, /2 identities.*stile user unlink/s);
  const { stdout } = await world.cli('user', 'show', into);
  assert.equal(stdout.match(/linked on a password alone/g).length, 1);
});
