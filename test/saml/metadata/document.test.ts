import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DAY, HOUR, MINUTE } from '../../../src/platform/clock.ts';
import { parseMetadata } from '../../../src/saml/metadata/reading/document.ts';
import { aggregateOf } from '../../support/aggregate.ts';
import {
  CERTIFICATE,
  certificateOf,
  endpoint,
  entity,
  idOf,
  idp,
  idpRole,
  key,
  named,
  sp,
  spRole,
} from '../../support/entities.ts';

const parse = (xml) => parseMetadata(Buffer.from(xml));
const only = (content) => parse(entity('one', content)).entities[0];
const idsIn = ({ entities }) => entities.map(({ entityId }) => entityId);

test('an identity provider has its endpoint, signing keys, scopes, names and keywords', async () => {
  const [next, forEncryption] = await Promise.all(['next', 'encryption'].map(certificateOf));
  const { idp } = only(
    '<Extensions><shibmd:Scope>uzh.example</shibmd:Scope></Extensions>' +
      idpRole({
        attributes: 'WantAuthnRequestsSigned="1"',
        extensions: `<shibmd:Scope regexp="true">.+\\.uzh\\.example</shibmd:Scope><mdui:UIInfo>
          <mdui:DisplayName xml:lang="de-CH"> Universität\n Zürich</mdui:DisplayName>
          <mdui:DisplayName xml:lang="en">Zurich <!-- note -->&amp; &lt;Co&gt;</mdui:DisplayName>
          <mdui:Keywords xml:lang="en">uzh high+school</mdui:Keywords></mdui:UIInfo>
          <mdui:DiscoHints><mdui:DomainHint>zh.example</mdui:DomainHint></mdui:DiscoHints>`,
        keys: key('signing') + key('', next) + key('encryption', forEncryption),
        endpoints:
          endpoint('SingleSignOnService', 'POST', 'https://idp.example/post') +
          endpoint('SingleSignOnService', 'Redirect', ' https://idp.example/sso?a=1&amp;b=2 '),
      }),
  );
  assert.deepEqual(idp.singleSignOn, {
    binding: 'redirect',
    location: 'https://idp.example/sso?a=1&b=2',
  });
  assert.deepEqual(idp.signingCertificates, [CERTIFICATE, next]);
  assert.equal(idp.wantsSignedRequests, true);
  assert.deepEqual(idp.scopes, [
    { value: 'uzh.example', regexp: false },
    { value: '.+\\.uzh\\.example', regexp: true },
  ]);
  assert.deepEqual(idp.displayName, {
    'de-ch': 'Universität Zürich',
    de: 'Universität Zürich',
    en: 'Zurich & <Co>',
  });
  assert.deepEqual(idp.keywords, ['uzh', 'high school', 'zh.example']);
});

test('the certificate of a key’s issuer is not a signing key', async () => {
  const issuer = `<ds:X509Certificate>${await certificateOf('issuer')}</ds:X509Certificate>`;
  const keys = key('signing').replace('</ds:X509Data>', `${issuer}$&`);
  assert.deepEqual(only(idpRole({ keys })).idp.signingCertificates, [CERTIFICATE]);
});

test('without a display name, the organisation’s name serves', () => {
  const organisation = `<Organization><OrganizationName xml:lang="en">short</OrganizationName>
    <OrganizationDisplayName xml:lang="cs">Škola</OrganizationDisplayName></Organization>`;
  assert.deepEqual(only(idpRole() + organisation).idp.displayName, { cs: 'Škola' });
});

test('a service has its POST endpoints with the default first, and a key without use serves both', () => {
  const acs = (binding, n, more = '') =>
    endpoint(
      'AssertionConsumerService',
      binding,
      `https://sp.example/${n}`,
      `index="${n}" ${more}`,
    );
  const logout = 'ResponseLocation="https://sp.example/done"';
  const endpoints = [
    endpoint('SingleLogoutService', 'POST', 'https://sp.example/slo', logout),
    '<NameIDFormat> urn:format </NameIDFormat>',
    acs('Artifact', 0, 'isDefault="true"'),
    acs('POST', 1, 'isDefault="false"'),
    acs('POST', 2),
    acs('POST', 3, 'isDefault="1"'),
  ].join('');
  const { sp } = only(spRole({ endpoints, attributes: 'AuthnRequestsSigned="true"' }));
  assert.deepEqual(
    sp.assertionConsumers,
    [3, 2, 1].map((index) => ({ location: `https://sp.example/${index}`, index })),
  );
  assert.deepEqual(sp.singleLogout, {
    binding: 'post',
    location: 'https://sp.example/slo',
    responseLocation: 'https://sp.example/done',
  });
  assert.deepEqual(
    [sp.signingCertificates, sp.encryptionCertificates],
    [[CERTIFICATE], [CERTIFICATE]],
  );
  assert.deepEqual([sp.signsRequests, sp.nameIdFormats], [true, ['urn:format']]);
});

test('entities are found in nested groups, among WS-Federation and SAML 1 roles', () => {
  const wsFederation = `<RoleDescriptor xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xmlns:fed="http://docs.oasis-open.org/wsfed/federation/200706" xsi:type="fed:SecurityTokenServiceType"
    protocolSupportEnumeration="http://docs.oasis-open.org/wsfed/federation/200706"/>`;
  const saml1 = idpRole().replace('SAML:2.0:protocol', 'SAML:1.1:protocol');
  const bothVersions = idpRole().replace(
    'Enumeration="',
    '$&urn:oasis:names:tc:SAML:1.1:protocol\n',
  );
  const metadata = parse(
    aggregateOf([
      '<?instruction between entities?>',
      entity('adfs', wsFederation + spRole() + idpRole()),
      aggregateOf([aggregateOf([entity('deep', saml1 + bothVersions)]), entity('old', saml1)]),
    ]),
  );
  assert.deepEqual(metadata.counts, { entities: 3, identityProviders: 2, services: 1 });
  assert.deepEqual(idsIn(metadata), [idOf('adfs'), idOf('deep')]);
});

const signOnAt = (location) =>
  entity('bad', idpRole({ endpoints: endpoint('SingleSignOnService', 'Redirect', location) }));
const consumerAt = (location) =>
  entity('bad', spRole({ endpoints: endpoint('AssertionConsumerService', 'POST', location) }));
const CUT_SHORT = CERTIFICATE.slice(0, -20);

for (const [fault, xml, reason] of [
  ['no key', entity('bad', idpRole({ keys: '' })), /no readable signing certificate/],
  ['a key cut short', entity('bad', idpRole({ keys: key('', CUT_SHORT) })), /signing certificate/],
  [
    'a damaged encryption key',
    entity('bad', spRole({ keys: key('encryption', '?') })),
    /encryption/,
  ],
  ['a script to sign on at', signOnAt('javascript:alert(1)//https://a.example'), /SingleSignOn/],
  ['a line break in an address', signOnAt('https://a.example/&#10;Set-Cookie:a'), /SingleSignOn/],
  ['a relative address', signOnAt('/sso'), /SingleSignOn/],
  ['a data URL to post to', consumerAt('data:text/html,hello'), /AssertionConsumerService/],
  ['an unreadable end of validity', idp('bad', 'validUntil="next week"'), /validUntil/],
  ['no entity ID', idp('bad').replace(/entityID="[^"]*"/, ''), /entityID/],
  ['the ID of an earlier one', sp('first'), /same entityID/],
  ['no role', entity('bad', ''), /neither/],
]) {
  test(`an entity with ${fault} is skipped with a reason, and the rest are kept`, () => {
    const metadata = parse(aggregateOf([idp('first'), xml, sp('last')]));
    assert.deepEqual(idsIn(metadata), [idOf('first'), idOf('last')]);
    assert.equal(metadata.skipped.length, 1);
    assert.match(metadata.skipped[0].reason, reason);
  });
}

test('a broken role does not take the entity’s other role with it', () => {
  const { idp, sp } = only(idpRole({ keys: '' }) + spRole());
  assert.equal(idp, undefined);
  assert.equal(sp.assertionConsumers.length, 1);
});

test('a role is valid until the earliest end set around it', () => {
  const until = (year) => `validUntil="${year}-01-01T00:00:00"`;
  const { edition, entities } = parse(
    aggregateOf(
      [
        idp('longer', until(2060)),
        idp('shorter', until(2040)),
        entity('role', idpRole({ attributes: until(2041) })),
        aggregateOf([idp('nested', until(2060))], { validUntil: '2042-01-01T01:00:00+01:00' }),
      ],
      { validUntil: '2050-01-01T00:00:00.000Z' },
    ),
  );
  assert.deepEqual(
    [edition, ...entities.map(({ idp }) => idp)].map(({ validUntil }) => validUntil),
    [2050, 2050, 2040, 2041, 2042].map((year) => Date.UTC(year, 0)),
  );
});

test('the shortest cacheDuration counts, and an unreadable one is passed over', () => {
  const of = (root, inner = 'P1Y') =>
    parse(aggregateOf([idp('a', `cacheDuration="${inner}"`)], { cacheDuration: root })).edition
      .cacheDuration;
  assert.equal(of('P0Y0M1DT2H3M4.5S'), DAY + 2 * HOUR + 3 * MINUTE + 4500);
  assert.equal(of('PT6H', 'PT5M'), 5 * MINUTE);
  assert.equal(of('soon', 'PT'), undefined);
});

const declaring = (encoding, name = 'Zürich') =>
  (encoding ? `<?xml version="1.0" encoding="${encoding}"?>\r\n` : '') +
  entity('one', idpRole({ extensions: named(name) }));

for (const [saved, bytes] of Object.entries({
  'UTF-8 with a BOM': Buffer.from(`\ufeff${declaring('utf-8')}`),
  'UTF-16': Buffer.from(`\ufeff${declaring('UTF-16')}`, 'utf16le'),
  'big-endian UTF-16': Buffer.from(`\ufeff${declaring('UTF-16')}`, 'utf16le').swap16(),
  'UTF-16 without a BOM': Buffer.from(declaring('UTF-16'), 'utf16le'),
  'UTF-16 that claims to be UTF-8': Buffer.from(`\ufeff${declaring('UTF-8')}`, 'utf16le'),
  'UTF-8 that claims to be UTF-16': Buffer.from(declaring('utf-16')),
  'Latin-1': Buffer.from(declaring('ISO-8859-1'), 'latin1'),
  'Latin-1 that claims to be UTF-8': Buffer.from(declaring('UTF-8'), 'latin1'),
  'Latin-1 with no declaration': Buffer.from(declaring(''), 'latin1'),
  'Windows-1250': Buffer.from(declaring('windows-1250'), 'latin1'),
})) {
  test(`metadata saved as ${saved} reads the same`, () => {
    assert.deepEqual(parseMetadata(bytes).entities[0].idp.displayName, { en: 'Zürich' });
  });
}

const WITH_DTD = `<!DOCTYPE x [<!ENTITY a "b">]>${idp('one')}`;

for (const [what, input, message] of [
  ['an empty file', '', /empty/],
  ['a file cut short', idp('one').slice(0, -30), /not well-formed XML, line \d+/],
  ['a web page', '<html><body>Moved</body></html>', /not SAML 2 metadata: its root is <html>/],
  ['another namespace', '<EntityDescriptor entityID="a"/>', /not SAML 2 metadata/],
  ['a DTD', WITH_DTD, /DTD/],
  ['a DTD in UTF-16', Buffer.from(`\ufeff${WITH_DTD}`, 'utf16le'), /DTD/],
  ['an external DTD', `<!DOCTYPE x SYSTEM "missing.dtd">${idp('one')}`, /DTD/],
  ['an unknown encoding', declaring('klingon'), /cannot be read as klingon/],
  ['an unreadable validUntil at the root', idp('one', 'validUntil="2030"'), /validUntil/],
]) {
  test(`${what} is refused with the cause`, () => assert.throws(() => parse(input), message));
}
