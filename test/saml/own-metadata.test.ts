import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { parse } from 'yaml';
import { federationAdvice } from '../../src/config/federation-advice.ts';
import { configSchema } from '../../src/config/schema.ts';
import { all, attributeOf, parseXml, textOf } from '../../src/demo/parties/saml/xml.ts';
import { createSealer } from '../../src/platform/keys/sealer.ts';
import { publishKey } from '../../src/platform/keys/rollover.ts';
import { generateKey } from '../../src/platform/keys/stored-keys.ts';
import { codeBlocks } from '../support/documented.ts';
import { eventually } from '../support/eventually.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  path: '/stile',
  config: { contact: 'ops@stile.example', branding: { name: 'R&D <login>' } },
  homes: { oidc: null },
  services: { oidc: null },
});
after(() => world.close());

const addressOf = (role) => `${world.baseUrl}/saml/${role}/metadata`;
const metadataOf = async (role) => parseXml(await (await fetch(addressOf(role))).text());
const each = (entity, name, attribute) =>
  all(entity, name).map((element) => attributeOf(element, attribute));

test('each role is named by its address, and has a name and a contact', async () => {
  for (const role of ['idp', 'sp']) {
    const entity = await metadataOf(role);
    assert.equal(attributeOf(entity, 'entityID'), addressOf(role));
    assert.equal(textOf(entity, 'DisplayName'), 'R&D <login>');
    assert.equal(textOf(entity, 'EmailAddress'), 'mailto:ops@stile.example');
  }
});

test('the identity provider has the scope, and takes both bindings', async () => {
  const entity = await metadataOf('idp');
  const sso = `${world.baseUrl}/saml/idp/sso`;
  assert.equal(textOf(entity, 'Scope'), 'stile.example');
  assert.deepEqual(each(entity, 'SingleSignOnService', 'Location'), [sso, sso]);
  assert.equal(new Set(each(entity, 'SingleLogoutService', 'Binding')).size, 2);
});

test('the service provider asks for an identifier, and prefers GCM', async () => {
  const entity = await metadataOf('sp');
  assert.match(each(entity, 'Attribute', 'Name')[0], /subject-id:req$/);
  assert.match(each(entity, 'EncryptionMethod', 'Algorithm')[0], /aes256-gcm$/);
});

test('a newly published key appears without a restart', async () => {
  const uses = async (role) => each(await metadataOf(role), 'KeyDescriptor', 'use');
  assert.deepEqual([await uses('idp'), await uses('sp')], [['signing'], ['signing', 'encryption']]);

  const key = await generateKey('saml-signing', world.clock());
  const sealer = createSealer(world.env.STILE_SECRET);
  await world.database.transaction((transaction) =>
    publishKey(transaction, sealer, 'saml-signing', key, world.clock()),
  );
  await eventually(async () => assert.deepEqual(await uses('idp'), ['signing', 'signing']));
  assert.deepEqual(await uses('sp'), ['signing', 'signing', 'encryption']);
});

describe('what a federation asks for', () => {
  const { metadata } = parse(codeBlocks('own-metadata.md', 'Describe Stile')[0]);
  const texts = (entity, name) => all(entity, name).map((element) => element.textContent);
  const attributesOf = (entity) =>
    Object.fromEntries(
      all(entity, 'Attribute').map((one) => [
        attributeOf(one, 'Name'),
        texts(one, 'AttributeValue'),
      ]),
    );
  const CERTIFICATION = 'urn:oasis:names:tc:SAML:attribute:assurance-certification';

  test('is in the metadata of both roles', async () => {
    await world.restart({ metadata });
    for (const entity of [await metadataOf('idp'), await metadataOf('sp')]) {
      assert.deepEqual(texts(entity, 'DisplayName'), ['Example Login', 'Přihlášení Example']);
      assert.deepEqual(each(entity, 'DisplayName', 'xml:lang'), ['en', 'cs']);
      assert.deepEqual(texts(entity, 'Description'), [metadata.description]);
      assert.deepEqual(texts(entity, 'InformationURL'), [metadata.informationUrl]);
      assert.deepEqual(texts(entity, 'PrivacyStatementURL'), [metadata.privacyUrl]);
      assert.deepEqual(texts(entity, 'Logo'), [metadata.logo.url]);
      assert.deepEqual(each(entity, 'Logo', 'width'), ['80']);
      assert.deepEqual(texts(entity, 'OrganizationDisplayName'), texts(entity, 'OrganizationName'));
      assert.deepEqual(texts(entity, 'OrganizationURL'), [metadata.organisation.url]);
      assert.deepEqual(attributesOf(entity)[CERTIFICATION], ['https://refeds.org/sirtfi']);

      const contacts = all(entity, 'ContactPerson').map((person) => [
        person.getAttributeNS('http://refeds.org/metadata', 'contactType') ||
          attributeOf(person, 'contactType'),
        ...texts(person, 'GivenName'),
        textOf(person, 'EmailAddress'),
      ]);
      assert.deepEqual(contacts, [
        ['technical', 'Operations', 'mailto:ops@example.org'],
        ['technical', 'mailto:ops@stile.example'],
        ['administrative', 'mailto:office@example.org'],
        ['support', 'Help desk', 'mailto:help@example.org'],
        ['http://refeds.org/metadata/contactType/security', 'CSIRT', 'mailto:csirt@example.org'],
      ]);
    }
  });

  test('has categories and errorURL in the role that they are for', async () => {
    const categories = { sp: ['urn:x:sp'], idp: ['urn:x:idp'], supported: ['urn:x:a', 'urn:x:b'] };
    await world.restart({ metadata: { ...metadata, categories, sirtfi: false, sirtfi2: true } });
    const [idp, sp] = [await metadataOf('idp'), await metadataOf('sp')];
    const both = { [CERTIFICATION]: ['https://refeds.org/sirtfi', 'https://refeds.org/sirtfi2'] };
    assert.deepEqual(attributesOf(idp), {
      'http://macedir.org/entity-category': categories.idp,
      'http://macedir.org/entity-category-support': categories.supported,
      ...both,
    });
    assert.deepEqual(attributesOf(sp), {
      'urn:oasis:names:tc:SAML:profiles:subject-id:req': ['any'],
      'http://macedir.org/entity-category': categories.sp,
      ...both,
    });
    assert.deepEqual(each(idp, 'IDPSSODescriptor', 'errorURL'), [metadata.errorUrl]);
  });

  for (const [wrong, complaint] of [
    [{ sirtfi: true }, /metadata\.contacts\.security.*Sirtfi demands/],
    [{ contacts: { support: 'Help <help>' } }, /metadata\.contacts\.support.*e-mail address/],
    [{ description: { en_GB: 'Login' } }, /metadata\.description.*language tag/],
    [{ privacyUrl: 'privacy.html' }, /metadata\.privacyUrl.*URL/],
    [{ organisation: { name: {}, url: 'https://example.org' } }, /name.*at least one language/],
    [{ logo: { url: 'http://example.org/a.png', width: 1, height: 1 } }, /logo\.url.*https/],
  ]) {
    test(`is refused as ${JSON.stringify(wrong)}`, async () => {
      await assert.rejects(world.restart({ metadata: wrong }), complaint);
    });
  }

  test('is named by stile check, which still passes', async () => {
    await world.restart({
      metadata: { ...metadata, logo: undefined, description: { cs: 'Ahoj' } },
    });
    const { status, stdout } = await world.cli('check');
    assert.equal(status, 0);
    assert.match(stdout, /warning: a federation may ask for these keys under metadata: logo\n/);
    assert.match(stdout, /warning: .* English \(en\) in these keys under metadata: description\n/);
  });

  test('is advised only with a federation or some of the keys', () => {
    const least = { baseUrl: 'https://login.example.org', scope: 'example.org' };
    const config = configSchema.parse({ ...least, contact: 'ops@example.org' });
    assert.deepEqual(federationAdvice(config), []);
    assert.deepEqual(federationAdvice(configSchema.parse({ ...least, metadata })), []);
    const [advice] = federationAdvice({ ...config, federations: [{}] });
    assert.match(advice, /privacyUrl.*organisation, contacts\.administrative.*sirtfi$/);
  });
});

describe('the request for attributes', () => {
  async function requestedWith(homes: object, services = {}) {
    const other = await startWorld({ homes, services: { oidc: null, ...services } });
    try {
      const xml = await (await fetch(`${other.baseUrl}/saml/sp/metadata`)).text();
      return all(parseXml(xml), 'RequestedAttribute').map((one) => ({
        name: attributeOf(one, 'Name'),
        short: attributeOf(one, 'FriendlyName'),
        required: attributeOf(one, 'isRequired') === 'true',
      }));
    } finally {
      await other.close();
    }
  }

  test('requires the phone, the identifier and the subject that logins depend on', async () => {
    const requested = await requestedWith(
      { oidc: null, saml: { trustPhone: true, identifyBy: 'uid', attributes: { mail: 'upn' } } },
      { saml: { subject: 'mail', release: ['isMemberOf'] } },
    );
    assert.deepEqual(
      requested.filter(({ required }) => required).map(({ name, short }) => short || name),
      ['eduPersonPrincipalName', 'mail', 'mobile', 'uid', 'upn'],
    );
  });

  test('has every identifier, one of them required, and grows with what is read', async () => {
    const usual = await requestedWith({ oidc: { trustPhone: true, identifyBy: 'oid' } });
    const shortNames = usual.map(({ short }) => short);
    for (const name of ['subject-id', 'pairwise-id', 'eduPersonUniqueId', 'eduPersonTargetedID']) {
      assert.ok(shortNames.includes(name), name);
    }
    assert.deepEqual(
      usual.filter(({ required }) => required).map(({ short }) => short),
      ['eduPersonPrincipalName'],
    );

    const grown = await requestedWith(
      {
        oidc: null,
        saml: {
          trustPhone: true,
          identifyBy: 'uid',
          mfa: { attributes: { 'urn:x:amr': ['otp'] } },
        },
        named: { protocol: 'saml', identifyBy: 'NameID', mfa: { attributes: { factor: ['2'] } } },
      },
      { saml: { release: ['mail', 'eduPersonEntitlement', 'voPersonExternalID'] } },
    );
    assert.deepEqual(
      grown.slice(usual.length).map(({ name }) => name),
      [
        'urn:oid:1.3.6.1.4.1.5923.1.1.1.7',
        'urn:oid:0.9.2342.19200300.100.1.41',
        'urn:oid:0.9.2342.19200300.100.1.1',
        'urn:x:amr',
        'factor',
      ],
    );
  });
});
