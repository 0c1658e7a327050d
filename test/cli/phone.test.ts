import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, beforeEach, test } from 'node:test';
import { sql } from '../../src/platform/database.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ app: false });
after(() => world.close());
beforeEach(() => world.database.run(sql`TRUNCATE accounts, audit CASCADE`));

function importing(content: string | Buffer, ...more: string[]) {
  const file = join(world.directory, `${crypto.randomUUID()}.csv`);
  writeFileSync(file, content);
  return world.cli('phone', 'import', file, '--idp', 'saml', ...more);
}

async function stored() {
  const rows = await world.database.all(sql`
    SELECT value, phone FROM identifiers JOIN identities ON identities.id = identity_id
    JOIN accounts ON accounts.id = account_id WHERE identities.home = ${world.homes.saml.key}`);
  return Object.fromEntries(rows.map(({ value, phone }) => [value, phone]));
}

const alsoKnownAs = async (person, value: string) =>
  world.database.run(sql`
    INSERT INTO identifiers SELECT home, ${value}, 'named:uid', id
    FROM identities WHERE account_id = ${await world.accountId(person)}`);

test('an import adds, changes or leaves each number, and audits each change without it', async () => {
  const [ada, bob] = ['ada', 'bob'].map((username) => world.person(world.homes.saml, { username }));
  await world.setPhone(ada, '+420601000001');
  await world.setPhone(bob, '+420601000002');
  const file = `user,phone\n${ada.identifier.toUpperCase()},+420601000001\n${bob.identifier},+420601000003\nO'Hara\\,+420601000004`;

  const { stdout } = await importing(file);
  assert.equal(stdout, 'Imported 3 numbers: 1 for new accounts, 1 changed, 1 unchanged.\n');
  assert.deepEqual(await stored(), {
    [ada.identifier]: '+420601000001',
    [bob.identifier]: '+420601000003',
    "O'Hara\\": '+420601000004',
  });
  const rows = await world.audit();
  assert.deepEqual(
    rows.map(({ event, detail }) => [event, detail]),
    Array(2).fill(['phone-set', { via: 'import' }]),
  );
  assert.match(rows[0].actor, /^operator:./);
});

test('a name without @ keeps its case, and a name at another home is another person', async () => {
  await world.setPhone(world.person(world.homes.oidc, { username: 'aB' }));
  await importing('user,phone\naB,+420601000001');
  const { stdout } = await importing('user,phone\nAb,+420601000002');
  assert.match(stdout, /1 for new accounts/);
  assert.deepEqual(await stored(), { aB: '+420601000001', Ab: '+420601000002' });
});

test('a dry run prints the rows as CSV that stays text, and stores nothing', async () => {
  const file = Buffer.from(
    'User;Phone\r\nji\xf8\xed;601 000 001\r\n"Doe, ""J""";0044 7700 900123\r\n=1+1;601000002',
    'latin1',
  );
  const { status, stdout } = await importing(
    file,
    '--dry-run',
    '--country',
    'CZ',
    '--encoding',
    'cp1250',
  );
  assert.equal(status, 0);
  assert.equal(stdout, `jiří,+420601000001\n"Doe, ""J""",+447700900123\n'=1+1,+420601000002\n`);
  assert.deepEqual([await stored(), await world.audit()], [{}, []]);
});

test('one bad row stores none', async () => {
  const { status, stdout, stderr } = await importing('user,phone\na,+420601000001\nb,4.2E+11');
  assert.deepEqual([status, stdout], [1, '']);
  assert.match(
    stderr,
    /has 1 fault, so nothing was stored:\n {2}line 3: the phone "4.2E\+11" of "b" was rounded/,
  );
  assert.deepEqual(await stored(), {});
});

test('a row may be repeated, in any case of an address, but not with another number', async () => {
  const file = 'user,phone\ne@x.org,+420601000001\nE@x.org,+420601000001\n';
  assert.match(
    (await importing(`${file}E@x.org,+420601000002`)).stderr,
    /line 4: the user "E@x.org" has two numbers: \+420601000002 here, and \+420601000001 as "e@x.org" on line 2/,
  );
  assert.match((await importing(file)).stdout, /^Imported 1 number: 1 for new/);
});

test('two names of one account with two numbers, and one name of two accounts, are refused', async () => {
  const [ada, bob] = [world.person(world.homes.saml), world.person(world.homes.saml)];
  for (const person of [ada, bob]) await world.setPhone(person);
  await alsoKnownAs(ada, 'a1');
  await alsoKnownAs(ada, bob.identifier);
  const before = await stored();

  const { stderr } = await importing(
    `user,phone\n${ada.identifier},+420601000001\na1,+420601000002\n${bob.identifier},+420601000003\nnew,+420601000004`,
  );
  assert.match(
    stderr,
    /line 3: the user "a1" has two numbers: .* on line 2\n {2}line 4: .* stands for 2 accounts/,
  );
  assert.deepEqual(await stored(), before);
});

const manyRows = (count: number) =>
  `user,phone\n${Array.from({ length: count }, (_, n) => `u${n},+${420601000000 + n}\n`).join('')}`;

test('a large file shows progress, and a failure in its last row takes back the rest', async (t) => {
  await world.database.run(
    sql`ALTER TABLE identifiers ADD CONSTRAINT refuse CHECK (value <> 'u10000')`,
  );
  t.after(() => world.database.run(sql`ALTER TABLE identifiers DROP CONSTRAINT refuse`));
  const { status, stderr } = await importing(manyRows(10_001));
  assert.equal(status, 1);
  assert.match(stderr, /^Wrote 10,000 of 10,001 rows$/m);
  assert.deepEqual([await stored(), await world.audit()], [{}, []]);
});

test('two imports at once make each account once', async () => {
  const results = await Promise.all([importing(manyRows(5000)), importing(manyRows(5000))]);
  assert.deepEqual(results.map(({ stdout }) => stdout).sort(), [
    'Imported 5,000 numbers: 0 for new accounts, 0 changed, 5,000 unchanged.\n',
    'Imported 5,000 numbers: 5,000 for new accounts, 0 changed, 0 unchanged.\n',
  ]);
});

test('an unknown country or code page is wrong usage', async () => {
  for (const option of ['--country', '--encoding']) {
    const { status, stderr } = await importing('user,phone', option, 'UK');
    assert.equal(status, 2);
    assert.match(stderr, /such as/);
  }
});
