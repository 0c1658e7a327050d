import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseMetadata } from '../../src/saml/metadata/reading/document.ts';
import { readPin } from '../../src/saml/metadata/reading/pin.ts';
import { fileWith } from '../support/aggregate.ts';
import { credentials } from '../support/credentials.ts';
import { entity, idp, idpRole, named, sp } from '../support/entities.ts';
import { DSIG, EXCLUSIVE, INCLUSIVE, MORE, XENC } from './algorithms.ts';

const MD = 'urn:oasis:names:tc:SAML:2.0:metadata';
const IDS = ['EntitiesDescriptor', 'EntityDescriptor'].flatMap((name) => [
  '--id-attr:ID',
  `${MD}:${name}`,
]);

// Loading the system's certificate authorities would take most of each run of xmlsec1.
process.env.SSL_CERT_FILE = '/dev/null';

async function signer(type) {
  const { privateKey, certificate } = await credentials('federation', type);
  const key = fileWith(privateKey.export({ type: 'pkcs8', format: 'pem' }));
  return { key, certificate: fileWith(certificate) };
}
const signers = { rsa: await signer('rsa'), ec: await signer('ec') };
const signerOf = ({ method }) => (method.includes('ecdsa') ? signers.ec : signers.rsa);

const c14n = fc.constantFrom(
  EXCLUSIVE,
  `${EXCLUSIVE}WithComments`,
  INCLUSIVE,
  `${INCLUSIVE}#WithComments`,
);
const shapes = fc.record({
  method: fc.constantFrom(
    `${DSIG}rsa-sha1`,
    ...['rsa', 'ecdsa'].flatMap((key) => [256, 384, 512].map((bits) => `${MORE}${key}-sha${bits}`)),
  ),
  digest: fc.constantFrom(`${DSIG}sha1`, `${XENC}sha256`, `${MORE}sha384`, `${XENC}sha512`),
  signedInfoC14n: c14n,
  documentC14n: fc.option(c14n),
  prefixList: fc.constantFrom('', 'unused', '#default unused'),
  uri: fc.constantFrom('#_root', ''),
  rootAttributes: fc.constantFrom('', 'xml:lang="cs" xml:space="preserve"', 'xmlns="urn:default"'),
  prefixed: fc.boolean(),
  prologue: fc.constantFrom('', '<?xml-stylesheet href="a.xsl"?>', '<!-- generated -->'),
  encoding: fc.constantFrom('UTF-8', 'ISO-8859-1', 'UTF-16'),
  name: fc.constantFrom(
    'Zürich',
    'a&#13;&#10;b&#9;',
    '<![CDATA[<&>]]>',
    '&#x1F393;&#x85;',
    'a<!--b-->c',
  ),
});

function template(shape, extraTransform = '') {
  const method = (element, algorithm) => {
    const list = `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${shape.prefixList}"/>`;
    const content = algorithm.startsWith(EXCLUSIVE) && shape.prefixList ? list : '';
    return `<ds:${element} Algorithm="${algorithm}">${content}</ds:${element}>`;
  };
  const signature = `<ds:Signature${shape.prefixed ? '' : ` xmlns="${DSIG}"`}>
    <ds:SignedInfo><!-- note -->${method('CanonicalizationMethod', shape.signedInfoC14n)}
    ${method('SignatureMethod', shape.method)}<ds:Reference URI="${shape.uri}"><ds:Transforms>
    ${method('Transform', `${DSIG}enveloped-signature`)}${extraTransform}
    ${shape.documentC14n ? method('Transform', shape.documentC14n) : ''}</ds:Transforms>
    ${method('DigestMethod', shape.digest)}<ds:DigestValue/></ds:Reference></ds:SignedInfo>
    <ds:SignatureValue/></ds:Signature>`;
  return `<?xml version="1.0" encoding="UTF-8"?>${shape.prologue}
    <md:EntitiesDescriptor xmlns:md="${MD}" xmlns:ds="${DSIG}" xmlns:unused="urn:unused"
      ID="_root" validUntil="2999-01-01T00:00:00Z" ${shape.rootAttributes}>
    ${shape.prefixed ? signature : signature.replaceAll('ds:', '')}
    ${entity('a', idpRole({ extensions: named(shape.name) }), 'ID="_a"')}${sp('b')}
    </md:EntitiesDescriptor>`;
}

function signWithXmlsec(shape, xml = template(shape)) {
  const args = ['--sign', '--privkey-pem', signerOf(shape).key, ...IDS, fileWith(xml)];
  return execFileSync('xmlsec1', args, { encoding: 'utf8' });
}

function encoded(xml, encoding) {
  const declared = xml.replace('encoding="UTF-8"', `encoding="${encoding}"`);
  if (encoding === 'UTF-8') return Buffer.from(declared);
  if (encoding === 'UTF-16') return Buffer.from(`\ufeff${declared}`, 'utf16le');
  return Buffer.from(
    declared.replace(/[\u0100-\u{10ffff}]/gu, (c) => `&#${c.codePointAt(0)};`),
    'latin1',
  );
}

function verdicts(shape, xml) {
  const bytes = encoded(xml, shape.encoding);
  const { certificate } = signerOf(shape);
  const args = [
    '--verify',
    '--pubkey-cert-pem',
    certificate,
    '--enabled-reference-uris',
    'empty,same-doc',
  ];
  const xmlsec = spawnSync('xmlsec1', [...args, ...IDS, fileWith(bytes)]).status === 0;
  try {
    parseMetadata(bytes, readPin(certificate, true));
    return { xmlsec, stile: true };
  } catch (error) {
    return { xmlsec, stile: false, why: error.message };
  }
}

/** Replaces one of the matches, chosen by a number. */
const atOne = (pattern, replace) => (xml, choice) => {
  const chosen = choice % xml.match(pattern).length;
  let n = 0;
  return xml.replace(pattern, (match) => (n++ === chosen ? replace(match) : match));
};

// Some of these change what is signed and some do not, by the shape and by where they land.
const ALTERATIONS = {
  'a letter or digit': atOne(/(?<!^<\?xml [^>]*)[a-z\d](?![A-Za-z\d+/]{0,2}=+\s*<)/g, (c) =>
    c === 'q' ? 'z' : 'q',
  ),
  'a comment': atOne(/(?<!\]\]|<&)>/g, () => '><!-- added -->'),
  'white space': atOne(/>/g, () => '> '),
  'a processing instruction': atOne(/>/g, () => '><?added?>'),
  'an instruction after the root': (xml) => `${xml}<?added?>`,
  'an unused namespace': atOne(/<(md:)?\w+Descriptor/g, (tag) => `${tag} xmlns:added="urn:added"`),
  'a changed namespace': (xml) => xml.replace('urn:unused', 'urn:changed'),
  'an attribute': atOne(/<[\w:]+(?=[ >/])/g, (tag) => `${tag} added="1"`),
  'an inherited attribute': (xml) => xml.replace(/<(ds:)?Signature\b/, '$& xml:lang="de"'),
  'other quotes': atOne(/="[^"]*"/g, (value) => value.replaceAll('"', "'")),
  'other line ends': (xml) => xml.replaceAll('\n', '\r\n'),
  'a character reference': (xml) => xml.replace('a.example', '&#97;.example'),
  'an entity added': (xml) => xml.replace('</md:EntitiesDescriptor>', `${idp('forged')}$&`),
  'an entity removed': (xml) => xml.replace(/<EntityDescriptor.*?<\/EntityDescriptor>/s, ''),
  'an entity in the signature': (xml) =>
    xml.replace(/<\/(ds:)?Signature>/, `<ds:Object>${idp('forged')}</ds:Object>$&`),
  'the signature value': (xml) => xml.replace(/(SignatureValue>)(.{4})(.{4})/, '$1$3$2'),
};

test('Stile and xmlsec1 agree on valid and altered aggregates', () => {
  const seed = Number(process.env.SEED ?? 5);
  const cases = fc.sample(fc.tuple(shapes, fc.nat()), { seed, numRuns: 40, unbiased: true });
  const altered = { accepted: 0, refused: 0 };
  for (const [shape, choice] of cases) {
    const xml = signWithXmlsec(shape);
    assert.deepEqual(verdicts(shape, xml), { xmlsec: true, stile: true }, xml);
    for (const [alteration, alter] of Object.entries(ALTERATIONS)) {
      const changed = alter(xml, choice);
      assert.notEqual(changed, xml, alteration);
      const { xmlsec, stile, why } = verdicts(shape, changed);
      assert.equal(stile, xmlsec, `after ${alteration} (${why}):\n${changed}`);
      altered[stile ? 'accepted' : 'refused'] += 1;
    }
  }
  assert.ok(altered.accepted > 100 && altered.refused > 100, JSON.stringify(altered));
});

test('Stile refuses signatures over less than the root, which xmlsec1 accepts', () => {
  const [shape] = fc.sample(shapes, { seed: 1, numRuns: 1 });
  const usual = { ...shape, prefixed: true, documentC14n: null, uri: '#_root' };
  const leavingOutServices = `<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116">
    <ds:XPath>not(ancestor-or-self::md:SPSSODescriptor)</ds:XPath></ds:Transform>`;
  for (const [xml, message] of [
    [template({ ...usual, uri: '#_a' }), /does not cover the whole document/],
    [template(usual, leavingOutServices), /unsupported Transform/],
  ]) {
    const forged = signWithXmlsec(usual, xml).replace('sp.example/acs', 'evil.example/acs');
    const { xmlsec, stile, why } = verdicts(usual, forged);
    assert.deepEqual({ xmlsec, stile }, { xmlsec: true, stile: false });
    assert.match(why, message);
  }
});
