import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { deflateRawSync } from 'node:zlib';
import { MFA, PASSWORD, PPT } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { fromBase64, inTurn, removing, replacing, setting, toBase64 } from '../edits.ts';
import { assertProblem } from '../outcomes.ts';

const BINDINGS = 'urn:oasis:names:tc:SAML:2.0:bindings';
const consumers = [
  `Binding="${BINDINGS}:HTTP-POST" Location="https://sp.example/default" index="1" isDefault="true"`,
  `Binding="${BINDINGS}:HTTP-Artifact" Location="https://sp.example/artifact" index="2"`,
  `Binding="${BINDINGS}:HTTP-POST" Location="https://sp.example/last?a=1&amp;b=2" index="3"`,
].map((attributes) => `<md:AssertionConsumerService ${attributes}/>`);

const world = await startWorld({
  homes: { oidc: null },
  services: {
    oidc: null,
    saml: {
      standIn: {
        editMetadata: replacing('</md:SPSSODescriptor>', (end) => consumers.join('') + end),
      },
    },
  },
});
after(() => world.close());
beforeEach(() => world.reset());
const service = world.services.saml;
const home = world.homes.saml;

// The made-up consumers are never visited.
const stopAt = (step) => step.url.startsWith('https:');
const newBrowser = () => world.browser(world.person(home));
const logIn = async (ask, browser = newBrowser()) =>
  browser.send(await service.request(ask), { stopAt });
const onRequest = (name, value = undefined) => setting('AuthnRequest', name, value);
const noAddress = onRequest('AssertionConsumerServiceURL');
const byIndex = (index) => inTurn(noAddress, onRequest('AssertionConsumerServiceIndex', index));

test('the answer goes to the consumer named by address or index, or else the default', async () => {
  const consumerFor = async (editXml) => (await logIn({ editXml })).next.url;
  const last = 'https://sp.example/last?a=1&b=2';
  assert.equal(
    await consumerFor(onRequest('AssertionConsumerServiceURL', last.replace('&', '&amp;'))),
    last,
  );
  assert.equal(await consumerFor(byIndex(3)), last);
  assert.equal(await consumerFor(noAddress), 'https://sp.example/default');
});

for (const [what, editXml, kind, cause] of [
  [
    'an unregistered consumer',
    onRequest('AssertionConsumerServiceURL', 'https://evil.example/'),
    'unregistered-address',
    /evil/,
  ],
  [
    'a consumer that only begins like a registered one',
    onRequest('AssertionConsumerServiceURL', `${service.acs}/x`),
    'unregistered-address',
    /no assertion consumer/,
  ],
  ['an unregistered index', byIndex(9), 'unregistered-address', /index 9/],
  ['the index of an artifact consumer', byIndex(2), 'unregistered-address', /index 2/],
  ['an unknown issuer', replacing(service.id, 'urn:unknown'), 'unknown-service', /urn:unknown/],
  ['no issuer', removing('Issuer'), 'unknown-service', /nothing/],
  [
    'two issuers',
    replacing(/<saml:Issuer>.*<\/saml:Issuer>/, '$&$&'),
    'bad-request',
    /more than one Issuer/,
  ],
  [
    'another destination',
    onRequest('Destination', 'https://other.example/sso'),
    'bad-request',
    /destination/,
  ],
  ['an ID that is no xs:ID', onRequest('ID', '1 2'), 'bad-request', /not an xs:ID/],
  ['another version', onRequest('Version', '1.1'), 'bad-request', /version 2.0/],
  [
    'a ForceAuthn that is no boolean',
    onRequest('ForceAuthn', 'yes'),
    'bad-request',
    /neither true nor false/,
  ],
  [
    'an unknown comparison',
    setting('RequestedAuthnContext', 'Comparison', 'any'),
    'bad-request',
    /comparison "any"/,
  ],
  ['a DTD', (xml) => `<!DOCTYPE r SYSTEM "r.dtd">${xml}`, 'bad-request', /DTD/],
]) {
  test(`a request with ${what} gets a page, and no redirect`, async () => {
    for (const binding of ['redirect', 'post']) {
      const browser = newBrowser();
      assertProblem(world, await logIn({ classes: [PPT], editXml, binding }, browser), kind, cause);
      assert.equal(browser.history.length, 1);
    }
  });
}

test('an address without a readable request gets a page', async () => {
  for (const [query, cause] of [
    ['', /there is no SAMLRequest/],
    ['?SAMLRequest=%zz', /cannot be inflated/],
    ['?SAMLRequest=a&SAMLRequest=b', /more than one SAMLRequest/],
  ]) {
    assertProblem(world, await newBrowser().open(`/saml/idp/sso${query}`), 'bad-request', cause);
  }
});

for (const [what, editXml, error] of [
  [
    'an answer by artifact',
    onRequest('ProtocolBinding', `${BINDINGS}:HTTP-Artifact`),
    'UnsupportedBinding',
  ],
  [
    'a declaration in place of a class',
    replacing(/ContextClassRef/g, 'ContextDeclRef'),
    'NoAuthnContext',
  ],
  [
    'an encrypted subject',
    replacing('</saml:Issuer>', '$&<saml:Subject><saml:EncryptedID/></saml:Subject>'),
    'UnknownPrincipal',
  ],
  [
    "another party's SPNameQualifier",
    replacing(
      '</saml:Issuer>',
      '$&<samlp:NameIDPolicy SPNameQualifier="example.com" AllowCreate="true" />',
    ),
    'InvalidNameIDPolicy',
  ],
]) {
  test(`a request for ${what} is refused with ${error}`, async () => {
    const { received } = await logIn({ classes: [MFA], editXml, state: 'kept' });
    assert.deepEqual([received.error, received.state, home.requests], [error, 'kept', []]);
  });
}

for (const [what, editXml] of [
  [
    'no Destination and an empty ProtocolBinding',
    inTurn(onRequest('Destination'), onRequest('ProtocolBinding', '')),
  ],
  [
    'white space around its issuer and class',
    replacing(/(<saml:(?:Issuer|AuthnContextClassRef)>)([^<]+)/g, '\n  $1\n\t$2\n  '),
  ],
  [
    'default namespaces',
    inTurn(
      replacing(/<(\/?)samlp:/g, '<$1'),
      replacing('xmlns:samlp=', 'xmlns='),
      replacing(/<saml:(\w+)/g, '<$1 xmlns="urn:oasis:names:tc:SAML:2.0:assertion"'),
      replacing(/<\/saml:/g, '</'),
    ),
  ],
  [
    'Scoping that names only its requester',
    replacing(
      '</samlp:AuthnRequest>',
      '<samlp:Scoping ProxyCount="10"><samlp:RequesterID>urn:behind</samlp:RequesterID></samlp:Scoping>$&',
    ),
  ],
  [
    'ForceAuthn and IsPassive spelled out as false',
    inTurn(onRequest('ForceAuthn', 'false'), onRequest('IsPassive', '0')),
  ],
  ['an IssueInstant of years ago', onRequest('IssueInstant', '2013-01-29T09:00:24Z')],
]) {
  test(`a request with ${what} is understood`, async () => {
    assert.equal((await logIn({ classes: [PASSWORD], editXml })).received.authnClass, PASSWORD);
    assert.deepEqual([home.requests[0].forced, home.requests[0].passive], [false, false]);
  });
}

test('the boolean 1 forces a login', async () => {
  await logIn({ editXml: onRequest('ForceAuthn', '1') });
  assert.equal(home.requests[0].forced, true);
});

test('a request by cross-site POST gets single sign-on', async () => {
  const browser = newBrowser();
  const first = await logIn({}, browser);
  const again = await browser.logIn(service, { binding: 'post', state: 'kept' });
  assert.deepEqual(
    [again.received.subject, again.received.state],
    [first.received.subject, 'kept'],
  );
  assert.equal(home.requests.length, 1);
});

test('a posted request that is also deflated is understood', async () => {
  const step = await service.request({ binding: 'post' });
  const SAMLRequest = toBase64(deflateRawSync(fromBase64(step.fields.SAMLRequest)));
  assert.equal(
    (await newBrowser().send({ ...step, fields: { SAMLRequest } })).received.authnClass,
    PPT,
  );
});
