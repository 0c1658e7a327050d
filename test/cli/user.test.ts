import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { runStile } from '../support/cli.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const PHONE = '+420601999888';
const askMfa = (browser) => browser.logIn(world.services.oidc, { classes: [MFA] });
const run = (verb, person, ...more) =>
  world.cli('user', verb, person.identifier, '--idp', person.home.name, ...more);

async function json(verb, person, ...more) {
  const { status, stdout, stderr } = await run(verb, person, '--json', ...more);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

/** Tokens of the session, and tokens that would outlive it. */
async function tokensOf(browser) {
  const ask = { classes: [MFA], scope: 'openid offline_access', params: { prompt: 'consent' } };
  const { tokens: offline } = (await browser.logIn(world.services.oidc, ask)).received;
  const { tokens: online } = (await askMfa(browser)).received;
  const isActive = async (token) =>
    (await world.services.oidc.call('introspection_endpoint', { token })).body.active;
  return () => Promise.all([online.access_token, offline.refresh_token].map(isActive));
}

for (const protocol of ['saml', 'oidc']) {
  test(`a phone set before the first login over ${protocol} unlocks the first factor`, async () => {
    const person = world.person(world.homes[protocol]);
    const { user } = await json('set-phone', person, '601 999 888', '--country', 'cz');
    assert.equal((await json('show', person)).hasLoggedIn, false);

    const { page } = await world.enrolApp(await askMfa(world.browser(person)));
    assert.equal(world.sms()[0].to, PHONE);
    assert.deepEqual([page.received.authnClass, page.received.subject], [MFA, user]);
  });
}

test('an address is found in any case, and a home by its entity ID', async () => {
  const person = world.person(world.homes.saml);
  await world.cli(
    'user',
    'set-phone',
    person.identifier.toUpperCase(),
    PHONE,
    '--idp',
    person.home.id,
  );
  assert.equal((await json('show', person)).phone, PHONE);
});

test('a number may be typed with spaces and no quotes', async () => {
  const person = world.person(world.homes.saml);
  assert.equal((await json('set-phone', person, '+420', '601', '999', '888')).phone, PHONE);
});

test('show tells what an account has, by either identifier', async () => {
  const { person } = await world.enrolled(world.homes.saml);
  const shown = await json('show', person);
  assert.deepEqual(
    [
      shown.home,
      shown.hasLoggedIn,
      shown.factors.map(({ kind }) => kind),
      shown.recoveryCodes,
      shown.sessions,
    ],
    [world.homes.saml.key, true, ['totp'], 10, 1],
  );

  await world.database.run(
    sql`UPDATE factors SET name = ${'\u009b2J\u202e'} WHERE account_id = ${await world.accountId(person)}`,
  );
  const { stdout } = await world.cli('user', 'show', shown.user);
  assert.ok(stdout.includes(`${person.identifier} (subject-id)`), stdout);
  assert.match(stdout, /^Factors +totp "\\u009b2J\\u202e", added 20/m);
});

test('an activation code lets someone without a phone enrol, and is refused once they have a factor', async () => {
  const person = world.person(world.homes.oidc);
  const [code] = (await run('activation-code', person)).stdout.split('\n');
  const gate = await askMfa(world.browser(person));
  const { page } = await world.enrolApp(await gate.submit({ code }, '/activation'));
  assert.equal(page.received.authnClass, MFA);

  const again = await run('activation-code', person);
  assert.deepEqual([again.status, again.stdout], [1, '']);
  assert.match(again.stderr, /run `stile user reset` first/);
});

test('an activation code for an identifier that home did not send before works after the merge', async () => {
  const person = world.person(world.homes.saml, { attributes: { eduPersonPrincipalName: [] } });
  await world.browser(person).logIn(world.services.saml);
  const eppn = `new.${person.identifier}`;
  const { code } = await json('activation-code', { ...person, identifier: eppn });
  person.attributes = { eduPersonPrincipalName: [eppn] };
  assert.equal(
    (await (await askMfa(world.browser(person))).submit({ code }, '/activation')).name,
    'choose-factor',
  );
});

test('a code that went to the former phone is void', async () => {
  const person = world.person(world.homes.oidc);
  const former = await world.setPhone(person);
  const page = await (await askMfa(world.browser(person))).submit();
  await json('set-phone', person, PHONE);
  assert.notEqual((await page.submit({ code: world.smsCode(former) })).name, 'choose-factor');
  assert.equal((await json('set-phone', person, '--remove')).phone, null);
});

test('unlock lets a locked user try codes again', async () => {
  const { person, app } = await world.enrolled();
  await world.database.run(sql`
    INSERT INTO throttles VALUES (${await world.accountId(person)}, 100, '[]', true)
    ON CONFLICT (account_id) DO UPDATE SET locked = true`);
  const browser = world.browser(person);
  assert.ok((await world.answer(await askMfa(browser), app)).alert);
  assert.equal((await json('show', person)).locked, true);

  assert.equal((await json('unlock', person)).changed, true);
  assert.equal((await world.answer(await askMfa(browser), app)).received.authnClass, MFA);
});

test("reset ends factors, codes, sessions and tokens, and nobody else's", async () => {
  const [{ person, browser }, other] = [await world.enrolled(), await world.enrolled()];
  const [active, othersActive] = [await tokensOf(browser), await tokensOf(other.browser)];
  assert.deepEqual(await active(), [true, true]);

  const { factors, sessions, user } = await json('reset', person);
  assert.deepEqual([factors, sessions], [1, 1]);
  assert.deepEqual(
    [await active(), await othersActive()],
    [
      [false, false],
      [true, true],
    ],
  );
  assert.equal((await json('show', person)).recoveryCodes, 0);

  const gate = await askMfa(browser);
  assert.equal(gate.name, 'send-sms');
  assert.equal((await world.enrolApp(gate)).page.received.subject, user);
});

test('reset shuts a gate that was already open', async () => {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  const open = await world.passGate(await askMfa(world.browser(person)));
  assert.equal(open.name, 'choose-factor');
  await json('reset', person);
  assert.notEqual((await open.submit()).name, 'enrol-totp');
});

test("after a reset, home's word on the phone is not taken again", async (t) => {
  const trusting = await startWorld({ homes: { saml: { trustPhone: true } } });
  t.after(() => trusting.close());
  const person = trusting.person(trusting.homes.saml, { phone: PHONE });
  const logIn = () => trusting.browser(person).logIn(trusting.services.saml, { classes: [MFA] });
  await trusting.enrolApp(await logIn());
  await trusting.cli('user', 'set-phone', person.identifier, '--remove', '--idp', 'saml');
  await trusting.cli('user', 'reset', person.identifier, '--idp', 'saml');
  assert.equal((await logIn()).name, 'mfa-impossible');
});

test('delete ends tokens and makes the next login a new person, but the audit log remains', async () => {
  const { person, browser } = await world.enrolled();
  const active = await tokensOf(browser);
  const env = { ...world.env, STILE_OPERATOR: 'eva' };
  const user = `${await world.accountId(person)}@stile.example`;
  await runStile(['user', 'delete', user, '--config', world.configFile], { env });

  assert.deepEqual(await active(), [false, false]);
  assert.notEqual((await browser.logIn(world.services.oidc)).received.subject, user);
  const rows = JSON.parse((await world.cli('audit', user, '--json')).stdout);
  assert.ok(rows.some(({ event, actor }) => event === 'deleted' && actor === 'operator:eva'));
});

test('a change that cannot be audited is not made', async (t) => {
  const { person } = await world.enrolled();
  await world.database.run(
    sql`ALTER TABLE audit ADD CONSTRAINT refuse CHECK (event <> 'reset') NOT VALID`,
  );
  t.after(() => world.database.run(sql`ALTER TABLE audit DROP CONSTRAINT refuse`));
  assert.equal((await run('reset', person)).status, 1);
  assert.equal((await json('show', person)).factors.length, 1);
});

test('a name that two accounts share is refused, and both are named', async () => {
  const people = [1, 2].map(() => world.person(world.homes.saml));
  const subjects = [];
  for (const person of people)
    subjects.push((await world.browser(person).logIn(world.services.oidc)).received.subject);
  await world.database.run(sql`
    INSERT INTO identifiers
    SELECT home, ${people[0].identifier}, 'persistent', id
    FROM identities WHERE account_id = ${await world.accountId(people[1])}`);

  const { status, stderr } = await run('delete', people[0]);
  assert.equal(status, 1);
  for (const subject of subjects) assert.ok(stderr.includes(subject), stderr);
});

test('what is mistyped is refused in words, and makes no account', async () => {
  for (const [args, status, message] of [
    [['reset', 'nobody', '--idp', 'saml'], 1, /"nobody" has no account/],
    [['show', 'nobody'], 1, /not one of Stile's identifiers .* add --idp/],
    [['set-phone', `${'0'.repeat(32)}@stile.example`, PHONE], 1, /has no account/],
    [
      ['set-phone', 'nobody', PHONE, '--idp', 'smal'],
      1,
      /No home organisation is called "smal".*\(saml, oidc\)/,
    ],
    [['set-phone', 'nobody', '601999888', '--idp', 'saml'], 1, /has no country prefix/],
    [['set-phone', 'nobody', PHONE, PHONE, '--idp', 'saml'], 1, /not a possible phone number/],
    [['set-phone', 'nobody', '--idp', 'saml'], 2, /either a phone or --remove/],
  ]) {
    const result = await world.cli('user', ...args);
    assert.equal(result.status, status);
    assert.match(result.stderr, message);
  }
  assert.equal(
    await world.database.first(sql`SELECT FROM identifiers WHERE value = 'nobody'`),
    undefined,
  );
});
