import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { ATTRIBUTE_NAMES } from '../../../src/login/records/attributes.ts';
import { MFA, PASSWORD } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { addingAttribute, inTurn, replacing, withNameId } from '../edits.ts';
import { logInWith } from '../outcomes.ts';

const METHODS = 'http://schemas.microsoft.com/claims/authnmethodsreferences';
const MULTIPLE = 'http://schemas.microsoft.com/claims/multipleauthn';
const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';
const TARGETED_ID = 'urn:oid:1.3.6.1.4.1.5923.1.1.1.10';
const PERSISTENT = '2.0:nameid-format:persistent';

const world = await startWorld({
  homes: {
    oidc: null,
    entra: {
      protocol: 'saml',
      identifyBy: 'NameID',
      mfa: { attributes: { [METHODS]: [MULTIPLE] } },
    },
  },
  services: { saml: { release: [...ATTRIBUTE_NAMES], standIn: { encrypted: true } }, oidc: null },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml: home, entra } = world.homes;

const nameless = (at = home) =>
  world.person(at, { attributes: { 'subject-id': [], eduPersonPrincipalName: [] } });
const pageAfter = async (beforeSigning, person = undefined) =>
  (await logInWith(world, { beforeSigning }, person)).page;
const subjectAfter = async (edit, at = home) =>
  (await pageAfter(edit, nameless(at))).received.subject;

test('values with CR, LF, markup and accents verify and arrive unchanged', async () => {
  const values = [
    'a\r\nb\rc\nd\te',
    'R&D <x> "q" \'s\' ]]> &amp;',
    ' Žofie Müller 李 😀 ',
    'a,b',
    '$& {ID}',
  ];
  const person = world.person(home, { attributes: { eduPersonEntitlement: values } });
  const { page } = await logInWith(world, { sign: 'both' }, person);
  assert.deepEqual(page.received.attributes.eduPersonEntitlement, values);
});

test('an attribute repeated once per value is one attribute', async () => {
  const name = 'urn:oid:1.3.6.1.4.1.5923.1.1.1.7';
  const page = await pageAfter(
    inTurn(...['one', 'two', 'one'].map((value) => addingAttribute(name, value))),
  );
  assert.deepEqual(page.received.attributes.eduPersonEntitlement, ['one', 'two']);
  assert.equal(page.received.assertion.split(`"${name}"`).length, 2);
});

test('a comment or CDATA inside a signed value does not cut it short', async () => {
  const person = world.person(home, { attributes: { sn: ['Love-lace-King'] } });
  const afterSigning = replacing('Love-lace-King', 'Love<!-- x -->-lace<![CDATA[-King]]>');
  const { page } = await logInWith(world, { afterSigning }, person);
  assert.deepEqual(page.received.attributes.sn, ['Love-lace-King']);
});

test("attributes are known by their older, their plain and Microsoft's names", async () => {
  const attributes = {
    givenName: [],
    sn: [],
    mail: [],
    'urn:mace:dir:attribute-def:givenName': ['Grace'],
    [`${CLAIMS}/surname`]: ['Hopper'],
  };
  const page = await pageAfter(
    addingAttribute('mail', 'g@saml.example'),
    world.person(home, { attributes }),
  );
  const { givenName, sn, mail } = page.received.attributes;
  assert.deepEqual([givenName, sn, mail], [['Grace'], ['Hopper'], ['g@saml.example']]);
});

test("home's identifier and affiliations travel as external ones, within its scope", async () => {
  const eduPersonScopedAffiliation = ['staff@saml.example', 'staff@elsewhere.example'];
  const person = world.person(home, { attributes: { eduPersonScopedAffiliation } });
  const { attributes } = (await pageAfter(undefined, person)).received;
  assert.deepEqual(attributes.voPersonExternalID, [person.identifier]);
  assert.deepEqual(attributes.voPersonExternalAffiliation, ['staff@saml.example']);
});

test('a transient NameID and an e-mail address identify nobody', async () => {
  for (const edit of [undefined, withNameId('1.1:nameid-format:emailAddress', 'a@saml.example')]) {
    assert.equal((await pageAfter(edit, nameless())).problem, 'no-identifier');
  }
});

test('a persistent NameID and the NameID in eduPersonTargetedID find the same account', async () => {
  const targeted = (value) =>
    addingAttribute(
      TARGETED_ID,
      `\n<saml:NameID NameQualifier="${home.id}">${value}</saml:NameID>\n`,
    );
  const subject = await subjectAfter(withNameId(PERSISTENT, 'AbC'));
  assert.equal(await subjectAfter(targeted('AbC')), subject);
  assert.notEqual(await subjectAfter(targeted('abc')), subject);
});

test('the same persistent NameID from behind another qualifier is another person', async () => {
  const from = (qualifier) =>
    subjectAfter(withNameId(PERSISTENT, '1', ` NameQualifier="${qualifier}"`));
  assert.notEqual(await from('urn:one'), await from('urn:another'));
});

for (const name of ['pairwise-id', 'eduPersonUniqueId', 'eduPersonPrincipalName']) {
  test(`${name} alone finds the account again`, async () => {
    const saying = (value) => subjectAfter(addingAttribute(name, `${name}-${value}@saml.example`));
    assert.equal(await saying('a'), await saying('A'));
    assert.notEqual(await saying('a'), await saying('b'));
  });
}

test('identifyBy can name the NameID, unless it is transient', async () => {
  const email = withNameId('1.1:nameid-format:emailAddress', 'a@entra.example');
  assert.equal(await subjectAfter(email, entra), await subjectAfter(email, entra));
  const spoofed = addingAttribute('NameID', 'a@entra.example');
  assert.equal((await pageAfter(spoofed, world.person(entra))).problem, 'no-identifier');
});

test("Microsoft's attribute signals MFA only where the operator says so", async () => {
  const behaviour = {
    says: { authnClass: PASSWORD },
    beforeSigning: inTurn(
      withNameId(PERSISTENT, 'x'),
      addingAttribute(METHODS, 'urn:password', MULTIPLE),
    ),
  };
  const classAt = async (at) =>
    (await logInWith(world, behaviour, nameless(at))).page.received.authnClass;
  assert.equal(await classAt(entra), MFA);
  assert.notEqual(await classAt(home), MFA);
});
