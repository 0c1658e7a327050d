import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { DOMParser } from '@xmldom/xmldom';
import fc from 'fast-check';
import { Problem } from '../../src/platform/problem.ts';
import { signedAssertion } from '../../src/saml/sp/signed-assertion.ts';
import { BadMessage } from '../../src/saml/xml/bad-message.ts';
import { receiveByPost } from '../../src/saml/xml/receive.ts';
import { toBase64 } from '../saml/edits.ts';
import { fileWith } from '../support/aggregate.ts';
import { credentials } from '../support/credentials.ts';
import { fuzzCases } from '../support/fuzzing.ts';
import { DSIG, EXCLUSIVE, INCLUSIVE, MORE, XENC } from './algorithms.ts';
import { mutated, mutations } from './mutations.ts';

const SAML = 'urn:oasis:names:tc:SAML:2.0';
const IDS = ['protocol:Response', 'assertion:Assertion'].flatMap((name) => [
  '--id-attr:ID',
  `${SAML}:${name}`,
]);

// Loading the system's certificate authorities would take most of each run of xmlsec1.
process.env.SSL_CERT_FILE = '/dev/null';

const { privateKey, certificate } = await credentials('saml home');
const keyFile = fileWith(privateKey.export({ type: 'pkcs8', format: 'pem' }));
const [certificateFile, messageFile] = [fileWith(certificate), fileWith('')];
const home = {
  signingCertificates: [new X509Certificate(certificate).raw.toString('base64')],
  allowSha1: false,
};

function signedAnswer({ on, form, prefixes = '', uri = `#_${on}` }) {
  const list = prefixes && `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${prefixes}"/>`;
  const signature = `<ds:Signature xmlns:ds="${DSIG}"><ds:SignedInfo><!--note-->
    <ds:CanonicalizationMethod Algorithm="${form}">${list}</ds:CanonicalizationMethod>
    <ds:SignatureMethod Algorithm="${MORE}rsa-sha256"/><ds:Reference URI="${uri}"><ds:Transforms>
    <ds:Transform Algorithm="${DSIG}enveloped-signature"/><ds:Transform Algorithm="${form}">${list}</ds:Transform>
    </ds:Transforms><ds:DigestMethod Algorithm="${XENC}sha256"/><ds:DigestValue/></ds:Reference>
    </ds:SignedInfo><ds:SignatureValue/><ds:KeyInfo><ds:KeyName>home</ds:KeyName></ds:KeyInfo></ds:Signature>`;
  const issuer = (of) => `<saml:Issuer>urn:home</saml:Issuer>${of === on ? signature : ''}`;
  const template = `<samlp:Response xmlns:samlp="${SAML}:protocol" xmlns:saml="${SAML}:assertion"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" ID="_Response" Version="2.0">${issuer('Response')}
    <samlp:Status><samlp:StatusCode Value="${SAML}:status:Success"/></samlp:Status>
    <saml:Assertion ID="_Assertion" Version="2.0">${issuer('Assertion')}
      <saml:Subject><saml:NameID Format="a&#9;b &quot;c&quot;">ada@home.example.org</saml:NameID></saml:Subject>
      <AttributeStatement xmlns="${SAML}:assertion"><Attribute Name="sn" xml:lang="cs">
        <AttributeValue xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="xs:string">Žofie 😀 &lt;&amp;&#13;&#133;</AttributeValue>
        <AttributeValue>&#xFEFF;a value after a byte-order mark</AttributeValue>
      </Attribute></AttributeStatement>
    </saml:Assertion></samlp:Response>`;
  const args = ['--sign', ...IDS, '--privkey-pem', keyFile, fileWith(template)];
  return { on, xml: execFileSync('xmlsec1', args, { encoding: 'utf8' }) };
}

const ANSWERS = [
  ...['Assertion', 'Response'].flatMap((on) => [
    { on, form: EXCLUSIVE },
    { on, form: `${EXCLUSIVE}WithComments`, prefixes: '#default xs' },
    { on, form: INCLUSIVE },
  ]),
  { on: 'Response', form: EXCLUSIVE, uri: '' },
].map(signedAnswer);

/** Every name, attribute and text of an assertion but its signature's, from either kind of tree. */
function valuesOf(element) {
  const nameOf = ({ namespaceURI, localName }) => `{${namespaceURI ?? ''}}${localName}`;
  const inner = element.children ?? Array.from(element.childNodes).filter((node) => node.tagName);
  return {
    name: nameOf(element),
    attributes: Array.from(element.attributes)
      .filter(({ name = '' }) => !/^xmlns(:|$)/.test(name))
      .map((attribute) => `${nameOf(attribute)}=${attribute.value}`),
    text: element.textContent,
    children: inner.map(valuesOf),
  };
}

function readByStile(xml: string) {
  try {
    const received = receiveByPost({ body: { SAMLResponse: toBase64(xml) } }, 'SAMLResponse');
    return valuesOf(signedAssertion(received, home, []));
  } catch (error) {
    if (error instanceof BadMessage || error instanceof Problem) return undefined;
    throw error;
  }
}

/** From the bytes that xmlsec1 says it has digested, as another parser reads them. */
function readByXmlsec(xml: string, on: string) {
  const named = (name, namespace) => `*[local-name()='${name}' and namespace-uri()='${namespace}']`;
  const holder = on === 'Response' ? '/*' : `/*/${named(on, `${SAML}:assertion`)}`;
  // Stile passes over white space before the XML declaration.
  writeFileSync(messageFile, xml.replace(/^[ \t\r\n]+/, ''));
  const { status, stdout, stderr } = spawnSync(
    'xmlsec1',
    [
      ...['--verify', ...IDS, '--node-xpath', `${holder}/${named('Signature', DSIG)}`],
      ...['--enabled-key-data', 'key-name', '--pubkey-cert-pem', certificateFile],
      ...['--enabled-reference-uris', 'empty,same-doc', '--ignore-manifests'],
      ...['--store-references', messageFile],
    ],
    { encoding: 'utf8' },
  );
  assert.equal(status, 0, `Stile accepts what xmlsec1 refuses:\n${xml}\n${stderr}`);
  const [, digested] = /PreDigest data - start buffer:\n(.*)\n== PreDigest data - end/s.exec(
    stdout,
  );
  const parser = new DOMParser({ normalizeLineEndings: (text) => text });
  const document = parser.parseFromString(digested, 'text/xml');
  return valuesOf(document.getElementsByTagNameNS(`${SAML}:assertion`, 'Assertion')[0]);
}

test('of changed answers, xmlsec1 accepts each that Stile accepts, with the same values', (t) => {
  const signedValues = ANSWERS.map(({ xml, on }) => readByXmlsec(xml, on));
  assert.deepEqual(
    ANSWERS.map(({ xml }) => readByStile(xml)),
    signedValues,
  );

  const counts = { accepted: 0, refused: 0 };
  for (const [which, changes] of fuzzCases(fc.tuple(fc.nat(ANSWERS.length - 1), mutations), 600)) {
    const { on, xml: original } = ANSWERS[which];
    const xml = mutated(original, changes);
    if (xml === original) continue;
    const values = readByStile(xml);
    counts[values ? 'accepted' : 'refused']++;
    if (!values) continue;
    assert.deepEqual(values, readByXmlsec(xml, on), xml);
    assert.deepEqual(values, signedValues[which], xml);
  }
  t.diagnostic(JSON.stringify(counts));
  const share = counts.accepted / (counts.accepted + counts.refused);
  assert.ok(share > 0.15 && share < 0.85, JSON.stringify(counts));
});
