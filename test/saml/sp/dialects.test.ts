import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { fetchStileMetadata } from '../../../src/demo/parties/saml/metadata.ts';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { HOUR } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';
import { addingAttribute, inTurn, replacing, withNameId } from '../edits.ts';
import { encryptedFor } from '../encrypted-id.ts';
import { assertProblem, logInWith } from '../outcomes.ts';

const UPN = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims/upn';

const world = await startWorld({
  homes: {
    oidc: null,
    saml: { trustPhone: true },
    local: {
      protocol: 'saml',
      identifyBy: 'uid',
      trustPhone: true,
      phoneCountry: 'us',
      attributes: { mobile: 'cell', mail: 'NameID' },
    },
  },
  services: {
    oidc: null,
    saml: {
      release: ['givenName', 'sn', 'mail', 'voPersonExternalID', 'voPersonExternalAffiliation'],
    },
  },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml: home, local } = world.homes;

const nameless = (at = home, attributes = {}) =>
  world.person(at, { attributes: { 'subject-id': [], eduPersonPrincipalName: [], ...attributes } });
const pageAfter = async (beforeSigning, person = undefined, ask = {}) =>
  (await logInWith(world, { beforeSigning }, person, ask)).page;

test('a NameID in an EncryptedID finds the account of the plain one', async () => {
  const [certificate] = (
    await fetchStileMetadata(`${world.baseUrl}/saml/sp/metadata`)
  ).certificates('encryption');
  const plain = withNameId('2.0:nameid-format:persistent', 'hidden');
  const encrypted = replacing(/<saml:NameID\b.*?<\/saml:NameID>/, (nameId) =>
    encryptedFor(nameId, [{ certificate }]),
  );
  const { subject } = (await pageAfter(plain, nameless())).received;
  assert.equal((await pageAfter(inTurn(plain, encrypted), nameless())).received.subject, subject);
});

function statements(...classes) {
  return replacing(/<saml:AuthnStatement.*<\/saml:AuthnStatement>/, (statement) =>
    classes
      .map((name) => statement.replace(/(?<=<saml:AuthnContextClassRef>)[^<]*/, name))
      .join(''),
  );
}

test('of several AuthnStatements the weakest counts, wherever it stands', async () => {
  const askingMfa = (...classes) =>
    pageAfter(statements(...classes), undefined, { classes: [MFA] });
  assert.equal((await askingMfa(MFA, MFA)).received.authnClass, MFA);
  for (const classes of [
    [MFA, PPT],
    [PPT, MFA],
    [MFA, ''],
  ]) {
    assert.equal((await askingMfa(...classes)).name, 'mfa-impossible');
  }
});

test('of several AuthnStatements the earliest time and the earliest end count', async () => {
  const second = Math.floor(world.clock() / 1000) * 1000;
  const [began, ends] = [second - HOUR, second + HOUR].map((time) => new Date(time).toISOString());
  const older = replacing(
    /<saml:AuthnStatement[^>]*(>.*<\/saml:AuthnStatement>)/,
    `$&<saml:AuthnStatement AuthnInstant="${began}" SessionNotOnOrAfter="${ends}"$1`,
  );
  const { authTime, assertion } = (await pageAfter(older)).received;
  assert.equal(authTime, Date.parse(began));
  assert.equal(Date.parse(/SessionNotOnOrAfter="([^"]+)"/.exec(assertion)[1]), Date.parse(ends));
});

test('a scope in an XML attribute is part of the value, and is checked', async () => {
  const scoped = (scope) =>
    inTurn(
      addingAttribute('eduPersonPrincipalName', 'SCOPED'),
      replacing('>SCOPED', ` Scope="${scope}">grace`),
    );
  const { attributes } = (await pageAfter(scoped('saml.example'), nameless())).received;
  assert.deepEqual(attributes.voPersonExternalID, ['grace@saml.example']);
  assertProblem(
    world,
    await pageAfter(scoped('elsewhere.example'), nameless()),
    'no-identifier',
    /within its scopes/,
  );
});

test('an indented identifyBy value is the value itself, but spaces alone make another', async () => {
  const subjectOf = async (uid) =>
    (await pageAfter(undefined, nameless(local, { uid: [uid] }))).received.subject;
  const subject = await subjectOf('alan');
  assert.equal(await subjectOf('\n      alan\n    '), subject);
  assert.notEqual(await subjectOf(' alan'), subject);
});

test('with no identifier, the cause suggests identifyBy and lists names but no values', async () => {
  const page = await pageAfter(undefined, nameless(home, { [UPN]: ['private@saml.example'] }));
  assertProblem(
    world,
    page,
    'no-identifier',
    RegExp(`set identifyBy .* It sent: displayName, .*${UPN}`),
  );
  assert.ok(!JSON.stringify(world.logs).includes('private@'));
  assertProblem(
    world,
    await pageAfter(undefined, nameless(local)),
    'no-identifier',
    /exactly one value of uid/,
  );
});

test("the hosted products' names for name and address are read", async () => {
  const attributes = {
    givenName: [],
    sn: [],
    mail: [],
    FirstName: ['Grace'],
    last_name: ['Hopper'],
    Email: ['g@saml.example'],
  };
  const got = (await pageAfter(undefined, world.person(home, { attributes }))).received.attributes;
  assert.deepEqual([got.givenName, got.sn, got.mail], [['Grace'], ['Hopper'], ['g@saml.example']]);
});

test('an address can be read from the NameID', async () => {
  const edit = withNameId('1.1:nameid-format:emailAddress', 'n@local.example');
  const { attributes } = (await pageAfter(edit, nameless(local, { uid: ['n'] }))).received;
  assert.deepEqual(attributes.mail, ['n@local.example']);
});

test("a number without a prefix is read in the home's phoneCountry, under the home's name", async () => {
  const person = nameless(local, { uid: ['p'], cell: ['202-555-0145'] });
  await (await pageAfter(undefined, person, { classes: [MFA] })).submit();
  assert.equal(world.sms().at(-1).to, '+12025550145');
  assert.match(await (await fetch(`${world.baseUrl}/saml/sp/metadata`)).text(), /Name="cell"/);
});

test('a number that cannot be read is logged as such, without its digits', async () => {
  await pageAfter(undefined, world.person(home, { phone: '202-555-0145' }));
  const line = world.logs.find(({ msg }) => msg === 'phone number from home cannot be read');
  assert.match(line.cause, /set phoneCountry/);
  assert.equal(line.home, 'saml');
  assert.ok(!JSON.stringify(world.logs).includes('555-0145'));
});
