import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { keyDescriptor } from '../../../src/demo/parties/saml/metadata.ts';
import { credentials } from '../../support/credentials.ts';
import { startWorld } from '../../support/world.ts';
import { replacing } from '../edits.ts';
import { assertProblem } from '../outcomes.ts';

const PERSISTENT = 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent';
const TRANSIENT = 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient';
const OLD_FORMATS = 'urn:oasis:names:tc:SAML:1.1:nameid-format';

const ellipticKey = keyDescriptor(
  'encryption',
  (await credentials('an elliptic key', 'ec')).certificate,
);
const ellipticKeyFirst = replacing('<md:KeyDescriptor', `${ellipticKey}$&`);
const world = await startWorld({
  services: {
    oidc: null,
    private: {
      protocol: 'saml',
      pairwise: true,
      standIn: {
        editMetadata: replacing(
          '<md:AssertionConsumerService',
          `<md:NameIDFormat>${TRANSIENT}</md:NameIDFormat>$&`,
        ),
      },
    },
    sealed: { protocol: 'saml', standIn: { encrypted: true, editMetadata: ellipticKeyFirst } },
    unsealed: { protocol: 'saml', saml: { encrypt: false }, standIn: { encrypted: true } },
    elliptic: { protocol: 'saml', standIn: { editMetadata: ellipticKeyFirst } },
  },
});
after(() => world.close());
beforeEach(() => world.reset());
const { services, homes } = world;

function asOnePerson(person = world.person(homes.saml)) {
  const browser = world.browser(person);
  return async (service, ask = {}) => (await browser.logIn(service, ask)).received;
}

test("subject-id, voPersonID and eppn all hold Stile's own identifier", async () => {
  const person = world.person(homes.saml, { phone: '+420601000001' });
  const { attributes, xml } = await asOnePerson(person)(services.saml);
  const own = [`${await world.accountId(person)}@stile.example`];
  assert.deepEqual(
    [attributes['subject-id'], attributes.voPersonID, attributes.eduPersonPrincipalName],
    [own, own, own],
  );
  assert.ok(!xml.includes('601000001'));
});

test('a pairwise service gets pairwise-id, and the shared identifier nowhere', async () => {
  const person = world.person(homes.saml);
  const { attributes, xml } = await asOnePerson(person)(services.private);
  assert.match(attributes['pairwise-id'][0], /^[0-9a-f]+@stile\.example$/);
  assert.equal(attributes['subject-id'], undefined);
  assert.ok(!xml.includes(await world.accountId(person)));
});

test('a persistent NameID lasts from session to session, and differs between services', async () => {
  const person = world.person(homes.saml);
  const at = async (service) =>
    (await asOnePerson(person)(service, { nameIdFormat: PERSISTENT })).nameId;
  const first = await at(services.saml);
  assert.equal(first.format, PERSISTENT);
  assert.deepEqual(await at(services.saml), first);
  assert.notEqual((await at(services.private)).value, first.value);
});

test('a transient NameID is new each time', async () => {
  const logIn = asOnePerson();
  const first = (await logIn(services.saml, { nameIdFormat: TRANSIENT })).nameId;
  assert.equal(first.format, TRANSIENT);
  assert.notEqual(
    (await logIn(services.saml, { nameIdFormat: TRANSIENT })).nameId.value,
    first.value,
  );
});

test('a request that leaves the format open gets the one in metadata, or else persistent', async () => {
  const logIn = asOnePerson();
  for (const nameIdFormat of [undefined, `${OLD_FORMATS}:unspecified`]) {
    assert.equal((await logIn(services.private, { nameIdFormat })).nameId.format, TRANSIENT);
    assert.equal((await logIn(services.saml, { nameIdFormat })).nameId.format, PERSISTENT);
  }
});

test("an emailAddress NameID is Stile's identifier, never the address that home sent", async () => {
  const { nameId, subject } = await asOnePerson()(services.saml, {
    nameIdFormat: `${OLD_FORMATS}:emailAddress`,
  });
  assert.deepEqual(nameId, { format: `${OLD_FORMATS}:emailAddress`, value: subject });
});

test('any other format gives InvalidNameIDPolicy', async () => {
  const { error } = await asOnePerson()(services.saml, {
    nameIdFormat: `${OLD_FORMATS}:X509SubjectName`,
  });
  assert.equal(error, 'InvalidNameIDPolicy');
});

test('AuthenticatingAuthority names the home organisation, in either protocol', async () => {
  for (const home of [homes.saml, homes.oidc]) {
    const { assertion } = await asOnePerson(world.person(home))(services.saml);
    assert.ok(assertion.includes(`<saml:AuthenticatingAuthority>${home.id}</`));
  }
});

test('an assertion is encrypted with GCM to the RSA key of a service', async () => {
  const { xml, subject } = await asOnePerson()(services.sealed);
  assert.match(xml, /EncryptedAssertion.*aes256-gcm/s);
  assert.ok(!xml.includes(subject));
});

test('the operator can turn encryption off', async () => {
  const { xml, subject } = await asOnePerson()(services.unsealed);
  assert.ok(xml.includes(subject));
});

test('nothing is sent in the clear to a service whose only key cannot be used', async () => {
  const page = await world.browser(world.person(homes.saml)).logIn(services.elliptic);
  assertProblem(world, page, 'unknown-service', /no RSA key/);
});

test('a name from an OIDC home stays text, whatever it holds', async () => {
  const name = '</saml:AttributeValue><x/>\u0001';
  const { attributes } = await asOnePerson(world.person(homes.oidc, { claims: { name } }))(
    services.saml,
  );
  assert.deepEqual(attributes.displayName, ['</saml:AttributeValue><x/>\ufffd']);
});
