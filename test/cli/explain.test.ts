import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { aggregateOf, certificateFile, signed, startMetadataHost } from '../support/aggregate.ts';
import { idOf, idp, sp } from '../support/entities.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ services: { oidc: { require: 'mfa' } } });
after(() => world.close());

async function explain(...args) {
  const { status, stdout, stderr } = await world.cli('explain', '--json', ...args);
  assert.equal(status, 0, stderr);
  return Object.fromEntries(JSON.parse(stdout).cases.map((one) => [one.homeSignals, one.steps]));
}

const kinds = (steps) => steps.map(({ kind }) => kind);

test('it foretells the steps, the answer and the reason of a real login', async () => {
  const person = world.person(world.homes.saml);
  const about = ['--service', 'saml', '--class', MFA, PPT, '--idp', 'saml'];
  const { single, mfa } = await explain(...about, '--user', person.identifier);
  assert.deepEqual(kinds(single), ['go-home', 'impossible', 'answer']);
  assert.deepEqual(kinds(mfa), ['go-home', 'answer']);
  assert.equal(mfa[1].authnClass, MFA);

  const page = await world.browser(person).logIn(world.services.saml, { classes: [MFA, PPT] });
  assert.equal((await page.submit()).received.authnClass, single[2].authnClass);
  assert.equal((await world.audit(person)).at(-1).detail.reason, single[2].reason);
});

test("it knows a user's phone, and what a service requires", async () => {
  const person = world.person(world.homes.oidc);
  await world.setPhone(person);
  const { single } = await explain(
    '--service',
    'oidc',
    '--idp',
    'oidc',
    '--user',
    person.identifier,
  );
  assert.deepEqual(kinds(single), ['go-home', 'unlock', 'enrol', 'show-recovery-codes', 'answer']);
});

test("in words, it finds the organisation and the factor from Stile's identifier", async () => {
  const { person } = await world.enrolled();
  const user = `${await world.accountId(person)}@stile.example`;
  const { stdout } = await world.cli(
    'explain',
    '--service',
    'saml',
    '--class',
    'mfa',
    '--user',
    user,
  );
  assert.match(stdout, /2\. Ask for a second factor\n +Why: the account has a factor\./);
  assert.ok(stdout.includes(`3. Answer ${MFA}`));
});

test('an unknown service is named, with those that there are', async () => {
  const { status, stderr } = await world.cli('explain', '--service', 'wiki');
  assert.equal(status, 1);
  assert.match(stderr, /No service is called "wiki".*\(saml, oidc\)/);
});

test('before the first start it reads a federation itself, or says why it cannot', async (t) => {
  const host = await startMetadataHost(await signed(aggregateOf([idp('home'), sp('wiki')])));
  const certificate = await certificateFile('federation');
  const federations = [{ name: 'joined', metadata: host.url, certificate, services: 'all' }];
  const unstarted = await startWorld({ app: false, config: { federations } });
  t.after(() => Promise.all([host.close(), unstarted.close()]));
  const ask = () => unstarted.cli('explain', '--service', idOf('wiki'), '--idp', idOf('home'));

  assert.ok((await ask()).stdout.includes(`Answer ${PPT}`));
  assert.deepEqual(await unstarted.database.all(sql`SELECT source FROM metadata_copies`), []);
  host.document = '';
  assert.match((await ask()).stderr, /left out federations.joined: the document is empty/);
});
