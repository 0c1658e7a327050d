import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { test } from 'node:test';
import { parseMetadata } from '../../../src/saml/metadata/reading/document.ts';
import { readPin } from '../../../src/saml/metadata/reading/pin.ts';
import { aggregateOf, certificateFile, fileWith, signed } from '../../support/aggregate.ts';
import { credentials } from '../../support/credentials.ts';
import { entity, idOf, idp, idpRole, named } from '../../support/entities.ts';

const pin = readPin(await certificateFile('federation'), false);
const UNSIGNED = aggregateOf([
  entity('real', idpRole({ extensions: named('Zürich') }), 'ID="_real"'),
]);
const GOOD = await signed(UNSIGNED);
const BY_EMPTY_URI = await signed(UNSIGNED, { isEmptyUri: true });
const [SIGNATURE] = GOOD.match(/<ds:Signature.*<\/ds:Signature>/s);
const ENVELOPED = 'http://www.w3.org/2000/09/xmldsig#enveloped-signature';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';

const read = (xml, pinned = pin) => parseMetadata(Buffer.from(xml), pinned);
const idsIn = (xml, pinned) => read(xml, pinned).entities.map(({ entityId }) => entityId);

const wrapped = (inner) =>
  aggregateOf([SIGNATURE, `<md:Extensions>${inner}</md:Extensions>`, idp('forged')]);

for (const [fault, xml, message] of [
  ['has no signature', UNSIGNED, /not signed/],
  ['was edited', GOOD.replace('idp.example/sso', 'evil.example/sso'), /changed after/],
  ['was given a longer life', GOOD.replace(/validUntil="\d+/, 'validUntil="2999'), /changed after/],
  ['has an entity added', GOOD.replace(SIGNATURE, SIGNATURE + idp('forged')), /changed after/],
  ['brings its own certificate', await signed(UNSIGNED, { signer: 'stranger' }), /pinned/],
  [
    'has a U+FEFF before its signature value',
    GOOD.replace('SignatureValue>', '$&\ufeff'),
    /not base64/,
  ],
  ['has its digest replaced', GOOD.replace(/(DigestValue>)..../, '$1AAAA'), /pinned/],
  [
    'is signed in one entity only',
    await signed(UNSIGNED, { covering: ['//*[@ID="_real"]'] }),
    /does not cover the whole document/,
  ],
  [
    'has a second reference',
    await signed(UNSIGNED, { covering: ['/*', '//*[@ID="_real"]'] }),
    /exactly one ds:Reference/,
  ],
  [
    'has a further transform',
    await signed(UNSIGNED, { transforms: [ENVELOPED, EXCLUSIVE, EXCLUSIVE] }),
    /at most C14N/,
  ],
  [
    'lacks the enveloped transform',
    await signed(UNSIGNED, { transforms: [EXCLUSIVE] }),
    /enveloped/,
  ],
  ['wraps a signed one', aggregateOf([GOOD, idp('forged')]), /not signed/],
  ['wraps a signed one and takes its signature and ID', wrapped(UNSIGNED), /changed after/],
  [
    'has two signatures',
    GOOD.replace(SIGNATURE, SIGNATURE + SIGNATURE),
    /exactly one ds:Signature/,
  ],
  [
    'has a second SignedInfo',
    GOOD.replace(/<ds:SignedInfo.*<\/ds:SignedInfo>/s, '$&$&'),
    /exactly one ds:SignedInfo/,
  ],
  ['asks for an HMAC', GOOD.replace('rsa-sha256', 'hmac-sha256'), /unsupported SignatureMethod/],
]) {
  test(`an aggregate that ${fault} is refused`, () => assert.throws(() => read(xml), message));
}

for (const [how, xml] of Object.entries({
  'by its ID': GOOD,
  'with an empty reference': BY_EMPTY_URI,
  'and then given a style sheet': `<?xml-stylesheet href="a.xsl"?>${GOOD}`,
  'and then saved as UTF-16': Buffer.from(`\ufeff${GOOD}`, 'utf16le'),
})) {
  test(`an aggregate signed ${how} verifies`, () => assert.deepEqual(idsIn(xml), [idOf('real')]));
}

test('nothing is read from inside the Signature element', () => {
  const planted = `<ds:Object>${aggregateOf([idp('forged')])}</ds:Object>${idp('forged')}`;
  const { counts, entities } = read(GOOD.replace('</ds:Signature>', `${planted}$&`));
  assert.deepEqual([counts.entities, entities[0].entityId], [1, idOf('real')]);
});

test('a comment put into a signed value does not cut it short', () => {
  const { entities } = read(GOOD.replace('Zürich', 'Zü<!-- -->rich'));
  assert.equal(entities[0].idp.displayName.en, 'Zürich');
});

test('SHA-1 passes only where it is allowed, in the signature and in the digest', async () => {
  for (const options of [
    { sha1: true, digestAlgorithm: 'http://www.w3.org/2001/04/xmlenc#sha256' },
    { digestAlgorithm: 'http://www.w3.org/2000/09/xmldsig#sha1' },
  ]) {
    const xml = await signed(UNSIGNED, options);
    assert.throws(() => read(xml), /SHA-1/);
    assert.deepEqual(idsIn(xml, { ...pin, allowSha1: true }), [idOf('real')]);
  }
});

test('the pinned file may hold several certificates, DER, or a bare public key', async () => {
  const certificate = new X509Certificate((await credentials('federation')).certificate);
  for (const file of [
    await certificateFile('stranger', 'federation'),
    fileWith(certificate.raw),
    fileWith(certificate.publicKey.export({ type: 'spki', format: 'pem' })),
  ]) {
    assert.deepEqual(idsIn(GOOD, readPin(file, false)), [idOf('real')]);
  }
  assert.throws(() => readPin(fileWith('hello'), false), /no certificate can be read/);
});

test('a small aggregate that would be slow to canonicalise is refused first', () => {
  const attributes = Array.from({ length: 10_000 }, (_, n) => ` a${n}=""`).join('');
  assert.throws(() => read(GOOD.replace(SIGNATURE, `$&<a${attributes}/>`)), /64 attributes/);
});
