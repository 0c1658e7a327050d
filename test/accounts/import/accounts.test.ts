import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after, test } from 'node:test';
import { startWorld } from '../../support/world.ts';
import { assertEach, importing } from './importing.ts';

const world = await startWorld({
  services: { wiki: { protocol: 'oidc' }, archive: { protocol: 'saml', pairwise: true } },
});
after(() => world.close());
const { saml, oidc, wiki, archive } = world.services;
const { report, faultsOf, storingNothing } = importing(world);

const someone = (home = world.homes.saml) => world.person(home);
const table = (...rows) =>
  ['user,idp,id,service,subject,phone', ...rows.map((row) => row.join())].join('\n');
const row = ({ identifier, home }, id: string, ...more) => [identifier, home.name, id, ...more];
const subjectOf = async (person, service = oidc) =>
  (await world.browser(person).logIn(service)).received.subject;

test('services get the identifiers that they knew, from either home, and know them again', async (t) => {
  const [ada, adaElsewhere] = [someone(), someone(world.homes.oidc)];
  const file = table(
    row(ada, 'Ada-17', 'saml', 'Zk9/q+A='),
    [adaElsewhere.identifier, world.homes.oidc.id, 'Ada-17'],
    ['', '', 'Ada-17', wiki.id, 'w-1'],
    ['', '', 'Ada-17', 'archive', 'a-1'],
  );
  const planned = await storingNothing(() => report('accounts', file, '--dry-run'));
  const counts = { people: 1, added: 1, changed: 0, unchanged: 0, subjects: 3, phonesKept: 0 };
  assert.deepEqual(planned, { stored: false, accounts: counts });
  assert.deepEqual(await report('accounts', file), { stored: true, accounts: counts });

  const browser = world.browser(ada);
  const received = async (service, ask = {}) => (await browser.logIn(service, ask)).received;

  await t.test('in OIDC', async () => {
    for (const [service, sub] of [
      [oidc, 'Ada-17'],
      [wiki, 'w-1'],
    ]) {
      const { subject, tokens } = await received(service);
      const claims = JSON.parse(Buffer.from(tokens.id_token.split('.')[1], 'base64url'));
      assert.deepEqual([subject, claims.voperson_id], [sub, 'Ada-17']);
      const hinted = { passive: true, params: { id_token_hint: tokens.id_token } };
      assert.equal((await received(service, hinted)).subject, sub);
    }
    assert.equal(await subjectOf(adaElsewhere), 'Ada-17');
  });

  await t.test('in SAML, with a scope where one is needed', async () => {
    const { nameId, attributes } = await received(saml);
    assert.deepEqual(
      [nameId.value, attributes.voPersonID, attributes['subject-id']],
      ['Zk9/q+A=', ['Ada-17'], ['Ada-17@stile.example']],
    );
    const pairwise = await received(archive);
    assert.deepEqual(pairwise.attributes['pairwise-id'], ['a-1@stile.example']);
    assert.ok(!pairwise.xml.includes('Ada-17'));
  });

  await t.test('as a named subject, but only by the name that this service has', async () => {
    assert.equal((await received(saml, { subject: 'Zk9/q+A=' })).nameId.value, 'Zk9/q+A=');
    assert.equal((await received(wiki, { subject: 'Ada-17', passive: true })).subject, undefined);
    assert.equal((await received(saml, { subject: 'a-1' })).error, 'UnknownPrincipal');
  });

  await t.test('at logout', async () => {
    await browser.send(await saml.logoutRequest(await received(saml)));
    assert.deepEqual(saml.logouts.at(-1).status[0], 'Success');
    assert.equal(wiki.logouts.at(-1).sub, 'w-1');
  });

  await t.test('at the help desk', async () => {
    const { stdout } = await world.cli('user', 'show', 'Ada-17');
    assert.match(stdout, /^Imported as +Ada-17\n.*w-1 \(at oidc:/ms);
  });

  await t.test('and a second run changes nothing', async () => {
    assert.equal((await storingNothing(() => report('accounts', file))).accounts.unchanged, 1);
  });
});

test('an identifier that services may have is replaced only on request', async () => {
  const [ada, bob, eve] = [someone(), someone(), someone()];
  await report('accounts', table(row(bob, 'bob-1'), row(eve, 'eve-1')));
  const own = await subjectOf(ada);
  await subjectOf(bob);

  const file = table(row(ada, 'ada-2'), row(bob, 'bob-2', 'wiki', 'w-2'), row(eve, 'eve-2'));
  assertEach(await faultsOf('accounts', file), [
    new RegExp(`^line 2: the id "ada-2" would replace "${own}".*--replace-identifiers`),
    /^line 3: the (id "bob-2" would replace "bob-1"|subject "w-2" would replace Stile's own)/,
    /^line 3: the (id "bob-2" would replace "bob-1"|subject "w-2" would replace Stile's own)/,
  ]);
  assert.equal((await report('accounts', file, '--replace-identifiers')).accounts.changed, 3);
  assert.deepEqual([await subjectOf(ada), await subjectOf(eve)], ['ada-2', 'eve-2']);
  const { detail } = (await world.audit(bob)).find(({ detail }) => detail.value === 'bob-2');
  assert.equal(detail.formerly, 'bob-1');
});

test('no service can come to take one person for another', async () => {
  const [ada, bob, eve, one, other] = Array.from({ length: 5 }, () => someone());
  await report('accounts', table(row(ada, 'ada-3', 'wiki', 'w-3'), row(bob, 'bob-3')));
  const own = await subjectOf(eve);
  for (const person of [one, other]) await world.setPhone(person);

  const faults = await faultsOf(
    'accounts',
    table(
      row(bob, 'ADA-3@stile.example'),
      row(someone(), own),
      row(someone(), randomUUID(), 'wiki', 'w-3'),
      row(someone(), randomUUID(), 'wiki', 'bob-3'),
      row(one, 'both'),
      row(other, 'both'),
      ['', '', 'nobody', 'wiki', 'w-4'],
    ),
    '--replace-identifiers',
  );
  assertEach(faults, [
    /^line 2: the id "ADA-3@stile.example" belongs to another account/,
    /^line 3: the id .* belongs to another user of that home/,
    /^line 4: the subject "w-3" belongs to another account/,
    /^line 5: a service would know two people as "bob-3"/,
    /^line 7: .* have two accounts in Stile; .*stile user merge/,
    /^line 8: the id "nobody" has no user/,
  ]);
});

test('rows that are bad or contradict each other are each named', async () => {
  const [ada, bob] = [someone(), someone()];
  const faults = await faultsOf(
    'accounts',
    table(
      row(ada, 'a', 'wiki', 's', '+420601000001'),
      row({ ...ada, identifier: ada.identifier.toUpperCase() }, 'b'),
      row(bob, 'A'),
      row(ada, 'a', 'wiki', 't'),
      row(ada, 'a', '', '', '+420601000002'),
      row(someone(), 'c', 'wiki', 's'),
      row(someone(), '1.2E+17'),
      row(someone(), 'žofie'),
      ['x', 'nowhere', 'd'],
      ['x', '', 'e'],
      row(someone(), 'f', 'nothing', 's'),
      row(someone(), 'g', 'wiki'),
    ),
  );
  assertEach(faults, [
    /^line 3: the user .* has two ids: "b" here, and "a" on line 2/,
    /^line 4: the id "A" differs only in case or scope from "a" on line 2/,
    /^line 5: the id "a" has two subjects at one service/,
    /^line 6: the id "a" has two numbers/,
    /^line 7: the subject "s" is another person's at that service, on line 2/,
    /^line 8: the id "1.2E\+17" was rounded/,
    /^line 9: the id "žofie" .* not ASCII/,
    /^line 10: the idp "nowhere" is no home organisation/,
    /^line 11: the idp is missing/,
    /^line 12: the service "nothing" is no service/,
    /^line 13: the subject is missing/,
  ]);
});

test("a number opens the gate, but does not replace the help desk's", async () => {
  const [ada, bob] = [someone(), someone()];
  await world.cli('user', 'set-phone', bob.identifier, '+420601000009', '--idp', 'saml');
  const file = `User;ID;Phone\r\n${ada.identifier};ada-5;601 000 005\r\n${bob.identifier};bob-5;601 000 006`;
  const { accounts } = await report('accounts', file, '--idp', 'saml', '--country', 'CZ');
  assert.deepEqual([accounts.added, accounts.changed, accounts.phonesKept], [1, 1, 1]);
  for (const [person, phone] of [
    [ada, '+420601000005'],
    [bob, '+420601000009'],
  ]) {
    await (await importing(world).stepUp(person)).submit();
    assert.equal(world.sms().at(-1).to, phone);
  }
});

test('an imported account is not absorbed by one that its person turns out to have', async () => {
  const ada = someone();
  await subjectOf(ada);
  const eppn = `new.${ada.identifier}`;
  await world.cli('user', 'set-phone', eppn, '+420601000007', '--idp', 'saml');
  await report('accounts', table([eppn, 'saml', 'ada-7']));
  ada.attributes = { eduPersonPrincipalName: [eppn] };
  const own = await subjectOf(ada);
  assert.equal((await world.cli('user', 'merge', own, '--into', 'ada-7')).status, 0);
  assert.equal(await subjectOf(ada), 'ada-7');
});
