import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { claimName } from '../../../src/accounts/at-services/names-at-services.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { sql } from '../../../src/platform/database.ts';
import { NAME_ID } from '../../../src/saml/xml/names.ts';
import { OFFLINE, refresh } from '../../oidc/provider/code-flow.ts';
import { assertProblem, hasSession } from '../../saml/outcomes.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({
  homes: { oidc: { scopes: ['oidc.example'] } },
  services: {
    tracker: { protocol: 'saml', subject: 'mail' },
    board: { protocol: 'oidc', subject: 'mail' },
    shell: { protocol: 'oidc', subject: 'uid', homes: ['saml'] },
    anywhere: { protocol: 'oidc', subject: 'uid' },
    forge: { protocol: 'oidc', release: ['uid'], homes: ['saml'] },
    wiki: { protocol: 'oidc', release: ['uid'] },
  },
});
after(() => world.close());
beforeEach(() => world.reset());
const { tracker, board, shell, anywhere, forge, wiki } = world.services;
const home = world.homes.saml;

const someone = (attributes = {}) => world.browser(world.person(home, { attributes }));
const withMail = (...mail) => someone({ mail });
const subjectAt = async (service, browser, ask = {}) => {
  const { received } = await browser.logIn(service, ask);
  return received.nameId?.value ?? received.subject;
};

test('the address is the NameID in every lasting format, and the sub', async () => {
  const browser = withMail('Ada.L@saml.example');
  const { nameId, attributes } = (await browser.logIn(tracker)).received;
  assert.deepEqual(nameId, { value: 'Ada.L@saml.example', format: NAME_ID.email });
  assert.match(attributes['subject-id'][0], /^\w{32}@stile\.example$/);
  assert.equal(
    await subjectAt(tracker, browser, { nameIdFormat: NAME_ID.persistent }),
    nameId.value,
  );
  const transient = await browser.logIn(tracker, { nameIdFormat: NAME_ID.transient });
  assert.equal(transient.received.error, 'InvalidNameIDPolicy');
  const { claims, userinfo } = (await browser.logIn(board)).received;
  assert.deepEqual([claims.sub, userinfo.sub], [nameId.value, nameId.value]);
});

for (const [what, mail, kind, cause] of [
  ['no address', [], 'subject-missing', /no value of mail/],
  ['two addresses', ['a@saml.example', 'b@saml.example'], 'subject-doubtful', /several/],
  ["another home's address", ['boss@oidc.example'], 'subject-doubtful', /not among the scopes/],
  [
    'an address with two scopes',
    ['a@oidc.example@saml.example'],
    'subject-doubtful',
    /not among the scopes/,
  ],
  ['a Kelvin sign', ['\u212Aate@saml.example'], 'subject-doubtful', /not plain ASCII/],
  ['a bare name', ['admin'], 'subject-doubtful', /has no @/],
]) {
  test(`${what} gives a page and no answer, before any step-up`, async () => {
    assertProblem(world, await withMail(...mail).logIn(tracker, { classes: [MFA] }), kind, cause);
    assert.deepEqual(tracker.received, []);
  });
}

test('from that page the user can cancel, and a passive login gets an error', async () => {
  const browser = withMail();
  assert.equal((await (await browser.logIn(board)).cancel()).received.error, 'access_denied');
  assert.equal((await browser.logIn(tracker, { passive: true })).received.error, 'NoPassive');
});

test('a name without @ counts only where the service has one home', async () => {
  const browser = someone({ uid: ['anna'] });
  assert.equal(await subjectAt(shell, browser), 'anna');
  assertProblem(world, await browser.logIn(anywhere), 'subject-doubtful', /has no @/);
});

test('a value belongs to its first account at that service, in any letter case', async () => {
  const [owner, other] = [withMail('kate@saml.example'), withMail('KATE@saml.example')];
  await subjectAt(tracker, owner);
  assertProblem(
    world,
    await other.logIn(tracker),
    'subject-taken',
    RegExp(await world.accountId(owner.person)),
  );
  assert.equal(await subjectAt(tracker, owner), 'kate@saml.example');
  assert.equal(await subjectAt(board, other), 'KATE@saml.example');
});

test('a login that never passes its second factor takes no value', async () => {
  assert.equal(
    (await withMail('new@saml.example').logIn(tracker, { classes: [MFA] })).name,
    'mfa-impossible',
  );
  assert.equal(await subjectAt(tracker, withMail('new@saml.example')), 'new@saml.example');
});

test('of several accounts that claim a value at once, one gets it', async () => {
  const people = [1, 2, 3, 4].map(() => world.person(home));
  for (const person of people) await world.setPhone(person);
  const ids = await Promise.all(people.map(world.accountId));
  const claims = ids.map((id) =>
    claimName(world.database, { protocol: 'oidc', id: 'x' }, 'same', id),
  );
  const won = await Promise.all(claims);
  assert.equal(won.filter(Boolean).length, 1);
  assert.equal(
    await claimName(world.database, { protocol: 'oidc', id: 'x' }, 'same', ids[won.indexOf(false)]),
    false,
  );
});

test('a value follows its account into a merge, and outlasts a deletion', async () => {
  const [first, second] = [withMail('eve@saml.example'), withMail('eve@saml.example')];
  await subjectAt(tracker, first);
  const page = await second.logIn(tracker);
  const [from, into] = await Promise.all(
    [first, second].map(({ person }) => world.accountId(person)),
  );
  assert.equal((await world.cli('user', 'merge', from, '--into', into)).status, 0);
  assert.equal((await page.reload()).received.nameId.value, 'eve@saml.example');

  await world.database.run(sql`DELETE FROM accounts WHERE id = ${into}`);
  assertProblem(
    world,
    await withMail('eve@saml.example').logIn(tracker),
    'subject-taken',
    /a deleted account/,
  );
});

test("the help desk can free a value, which ends its holder's tokens at that service", async () => {
  const [former, next] = [withMail('heir@saml.example'), withMail('heir@saml.example')];
  const [ended, kept] = [
    (await former.logIn(board, OFFLINE)).received,
    (await former.logIn(wiki, OFFLINE)).received,
  ];
  await subjectAt(tracker, former);
  const page = await next.logIn(board);
  const free = (service) =>
    world.cli('user', 'free-subject', 'HEIR@saml.example', '--service', service);
  assert.match((await free('wiki')).stderr, /Nobody holds "HEIR@saml.example" at wiki/);
  assert.match(
    (await free('board')).stdout,
    RegExp(`from ${await world.accountId(former.person)}@`),
  );

  assert.equal((await refresh(board, ended.tokens)).body.error, 'invalid_grant');
  assert.ok((await refresh(wiki, kept.tokens)).body.access_token);
  assert.equal((await page.reload()).received.subject, 'heir@saml.example');
  assert.equal((await former.logIn(board)).problem, 'subject-taken');
  assert.equal((await next.logIn(tracker)).problem, 'subject-taken');
  const { detail } = (await world.audit(former.person)).find(
    ({ event }) => event === 'subject-freed',
  );
  assert.deepEqual(detail, { service: 'board', value: 'HEIR@saml.example' });
});

test('a subject that was imported for the service is its account’s from the start', async () => {
  const owner = withMail('old@saml.example');
  await world.setPhone(owner.person);
  await world.database.run(sql`
    INSERT INTO imported_identifiers (account_id, service, value)
    VALUES (${await world.accountId(owner.person)}, ${`saml:${tracker.id}`}, 'Old@saml.example')`);
  assert.equal((await withMail('old@saml.example').logIn(tracker)).problem, 'subject-taken');
  assert.equal(await subjectAt(tracker, owner), 'old@saml.example');
});

test('a request can name the person by the value, and by nothing else', async () => {
  const browser = withMail('named@saml.example');
  const [ownId] = (await browser.logIn(tracker)).received.attributes['subject-id'];
  assert.equal(
    await subjectAt(tracker, browser, { subject: 'named@saml.example' }),
    'named@saml.example',
  );
  for (const subject of ['kate@saml.example', ownId]) {
    assert.equal((await browser.logIn(tracker, { subject })).received.error, 'UnknownPrincipal');
  }
});

test('a logout names the person by the value', async () => {
  await subjectAt(tracker, withMail('stays@saml.example'));
  const browser = withMail('leaves@saml.example');
  const { received } = await browser.logIn(tracker);
  await browser.send(
    await tracker.logoutRequest({ ...received, nameId: { value: 'stays@saml.example' } }),
  );
  assert.equal(await hasSession(world, browser), true);
  await browser.send(await tracker.logoutRequest(received));
  assert.equal(await hasSession(world, browser), false);
});

test('preferred_username is never the same for two people', async () => {
  const usernameAt = async (service, browser) => {
    const { claims } = (await browser.logIn(service, { scope: 'openid profile' })).received;
    return claims.preferred_username === claims.sub ? 'the subject' : claims.preferred_username;
  };
  const first = someone({ uid: ['bob'] });
  assert.equal(await usernameAt(forge, first), 'bob');
  assert.equal(await usernameAt(wiki, first), 'the subject');
  assert.equal(await usernameAt(forge, someone({ uid: ['Bob'] })), 'the subject');
  assert.equal(await usernameAt(forge, someone({ uid: ['bob@stile.example'] })), 'the subject');
  assert.equal(await usernameAt(forge, first), 'bob');
});
