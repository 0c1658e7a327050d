import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MOST_MATCHES } from '../../src/accounts/search/people-search.ts';
import { newId } from '../../src/accounts/identifiers.ts';
import { claimName } from '../../src/accounts/at-services/names-at-services.ts';
import { sql } from '../../src/platform/database.ts';
import { apiClient, TOKENS } from '../admin/client.ts';
import { addIdentity, targetFor } from '../admin/target.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  config: { admin: { tokens: TOKENS } },
  services: { oidc: { pairwise: true } },
});
after(() => world.close());
const [admin, confined] = [apiClient(world, 'admin'), apiClient(world, 'confined')];
const search = async (text: string, api = admin) =>
  (await api(`GET /users?q=${encodeURIComponent(text)}`)).json;
const found = async (text: string, api = admin) =>
  (await search(text, api)).users.map(({ user }) => user.split('@')[0]);

/** Someone who has logged in, and every text that should find them. */
async function visitor(home, displayName: string) {
  const mail = `Post.${newId()}@Example.org`;
  const person = world.person(home, {
    displayName,
    attributes: { mail: [mail] },
    claims: { email: mail },
  });
  const browser = world.browser(person);
  const atOidc = (await browser.logIn(world.services.oidc)).received.subject;
  await browser.logIn(world.services.saml);
  const id = await world.accountId(person);
  const { reference } = (await world.audit(person)).at(-1);
  await world.database.run(sql`
    WITH token AS (INSERT INTO imported_tokens (id, serial) VALUES (${id}, ${`FOB${id.toUpperCase()}`})),
         old AS (INSERT INTO imported_identifiers VALUES (${id}, '', ${`Old-${id}`}))
    INSERT INTO factors (id, account_id, kind, name, level, counter, created_at, last_used_at)
    VALUES (${id}, ${id}, 'totp', 'Fob', 'mfa', 0, now(), now())`);
  await claimName(world.database, { protocol: 'oidc', id: 'wiki' }, `Nick-${id}`, id);
  const texts = [
    `nick-${id}`,
    ...[displayName, mail.toUpperCase(), mail.slice(0, 14), person.identifier, person.username],
    ...[id, `${id}@stile.example`, atOidc, `old-${id}`, `fob${id}`, reference.toLowerCase()],
  ];
  return { person, id, reference, texts };
}

test('one search takes a name, an address, any identifier, a serial or a reference', async () => {
  const { id, texts } = await visitor(world.homes.saml, "Žofie O'Neill-Łęcká");
  for (const text of [...texts, 'lecka zof', 'ONEILL', ' Žofie\u200b ']) {
    assert.deepEqual(await found(text), [id], text);
  }
  for (const text of ['zofie novak', 'zo', '%%%', 'pos_', "' & !:* \\", '---']) {
    assert.deepEqual(await found(text), [], text);
  }
  assert.match((await world.cli('user', 'find', 'zofie', 'oneill')).stdout, /^\w{32}@\S+ {2}Žofie/);
});

test('a new name from home replaces the former', async () => {
  const { person, id } = await visitor(world.homes.oidc, 'Ирина Старова');
  person.displayName = 'Ирина Новова';
  await world.browser(person).logIn(world.services.saml);
  assert.deepEqual([await found('ирина новова'), await found('старова')], [[id], []]);
});

test('what found a merged account finds the one that it became', async () => {
  const ended = await visitor(world.homes.saml, 'Ended Account');
  const kept = await visitor(world.homes.saml, 'Kept Account');
  await admin(`POST /users/${ended.id}/merge`, { into: kept.id });
  for (const text of ended.texts) {
    assert.deepEqual(await found(text), [kept.id], text);
  }
});

test('too many matches are said to be so, but not to an agent who reaches none of them', async () => {
  await world.database.run(sql`
    WITH made AS (
      INSERT INTO accounts (id, created_at)
      SELECT md5(n::text), now() FROM generate_series(0, ${MOST_MATCHES}) AS n RETURNING id)
    INSERT INTO identities (id, account_id, home, name_words, created_at)
    SELECT id, id, ${world.homes.oidc.key}, 'common', now() FROM made`);
  assert.equal((await search('common')).tooMany, true);
  assert.deepEqual(await search('common', confined), await search('nobody', confined));
});

test("an agent of one home learns nothing of another's people, nor of one who is at both", async () => {
  const own = await visitor(world.homes.saml, 'Own Person');
  const stranger = await visitor(world.homes.oidc, 'Strange Person');
  const both = await visitor(world.homes.saml, 'Shared Person');
  await addIdentity(world, both.id, world.homes.oidc);
  const nothing = await search('nobody', confined);
  const never = 'f'.repeat(32);

  for (const text of own.texts) assert.deepEqual(await found(text, confined), [own.id], text);
  const log = async (filter = '') => (await confined(`GET /audit?limit=500${filter}`)).text;
  assert.ok((await log()).includes(own.id));

  for (const { id, texts, reference } of [stranger, both]) {
    for (const text of texts) assert.deepEqual(await search(text, confined), nothing, text);
    for (const filter of [
      '',
      '&home=saml',
      '&service=oidc',
      '&event=login',
      `&reference=${reference}`,
    ]) {
      assert.ok(!(await log(filter)).includes(id), filter);
    }
    for (const path of ['/users/ID', '/users/ID/export', '/users/old-ID', '/audit?user=ID']) {
      const ask = async (who: string) => {
        const { status, json } = await confined(`GET ${path.replace('ID', who)}`);
        return [status, json.code, json.detail.replace(who, 'ID')];
      };
      assert.deepEqual(await ask(id), await ask(never));
    }
  }
  assert.equal((await confined('GET /audit?home=oidc')).json.code, 'other-home');
  assert.equal(
    (await confined('POST /users/new/activation-code?home=oidc')).json.code,
    'other-home',
  );
  const byName = await confined(`POST /users/${both.person.identifier}/activation-code?home=saml`);
  assert.equal(byName.status, 404);
});

test("a conflict or a merge does not lead an agent to another home's account", async () => {
  const { inputs } = await targetFor(world, 'show', world.homes.saml);
  const double = inputs.into.split('@')[0];
  await addIdentity(world, double, world.homes.oidc);
  assert.deepEqual((await confined(`GET /users/${inputs.user}`)).json.conflicts, []);
  assert.ok(!(await confined(`GET /users/${inputs.user}/export`)).text.includes(double));
  await admin(`POST /users/${inputs.user}/merge`, { into: double });
  assert.ok(!(await confined(`GET /users/${inputs.user}`)).text.includes(double));
  assert.deepEqual((await admin(`GET /users/${inputs.user}`)).json.choices, [inputs.into]);
});

test("an error page's reference is an agent's to see only if it came from their home", async () => {
  const page = await world.browser().open('/oidc/authorize?client_id=stranger');
  assert.match((await search(page.reference)).events[0].detail.cause, /stranger/);
  assert.deepEqual((await search(page.reference, confined)).events, []);

  for (const [name, seen] of [
    ['saml', 1],
    ['oidc', 0],
  ]) {
    const attributes = { 'subject-id': [], eduPersonPrincipalName: [] };
    const nameless = world.person(world.homes[name], { attributes, claims: { sub: '' } });
    const { reference } = await world.browser(nameless).logIn(world.services.saml);
    assert.equal(
      (await admin(`GET /audit?reference=${reference}&home=${name}`)).json.events.length,
      1,
    );
    assert.equal((await search(reference, confined)).events.length, seen);
  }
});

test('an export has what is held of the person, no secret, and is itself audited', async () => {
  const { person, recoveryCodes } = await world.enrolled();
  const id = await world.accountId(person);
  const atOidc = (await world.browser(person).logIn(world.services.oidc)).received.subject;
  const { stdout } = await world.cli('user', 'export', id);
  const { account, pairwiseIdentifiers, sessions, grants, audit } = JSON.parse(stdout);

  assert.deepEqual([account.factors.length, sessions.length, grants.length], [1, 2, 1]);
  assert.deepEqual(sessions[0].attributes.displayName, [person.displayName]);
  assert.ok(pairwiseIdentifiers.some(({ value }) => value === atOidc));
  assert.deepEqual(
    audit.map(({ event }) => event),
    ['sms-sent', 'factor-added', 'login', 'login', 'exported'],
  );
  const { sealed } = await world.database.first(sql`
    SELECT sealed_secret AS sealed FROM factors WHERE account_id = ${id}`);
  for (const secret of [sealed, ...recoveryCodes]) assert.ok(!stdout.includes(secret));
});
