// Answers made to be expensive, for test/saml/cost-fuzz.test.ts and bench/xml-cost.ts.
import { createHash, sign } from 'node:crypto';
import fc from 'fast-check';
import { XmlC14NMode } from 'libxml2-wasm';
import { encryptAssertion } from '../../src/demo/parties/saml/xml-encryption.ts';
import { asDocument, collected, writeCanonical } from '../../src/platform/xml/canonical.ts';
import { withNodeOf } from '../../src/platform/xml/parse.ts';
import { withTree } from '../../src/platform/xml/tree.ts';
import { NAMESPACES } from '../../src/saml/xml/names.ts';
import { child, parse } from '../../src/saml/xml/read.ts';
import { DSIG, EXCLUSIVE, INCLUSIVE, MORE, XENC } from '../interop/algorithms.ts';

const repeated = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');
const padded = (n, length) => `p${String(n).padStart(length - 1, 'p')}`;

/** Each is repeated. Names differ only at their ends, so that comparing them takes longest. */
const UNITS = {
  elements: () => '<a/>',
  'elements between text': () => '<a/>b',
  'prefixed elements': ({ prefix }, n) => `<${prefix(n)}:a/>`,
  attributes: ({ width, name }) => `<a${repeated(width, (n) => ` ${name(width - n)}=""`)}/>`,
  'prefixed attributes': ({ width, prefix }) =>
    `<a${repeated(width, (n) => ` ${prefix(n)}:a${n}=""`)}/>`,
  declarations: ({ width }) => `<a${repeated(width, (n) => ` xmlns:q${n}="urn:q"`)}/>`,
  'attribute values': (_, n) => `<saml:AttributeValue>${n}</saml:AttributeValue>`,
  identifiers: (_, n) => `<a ID="${n}" xml:lang="a"/>`,
  nests: ({ width }) => '<a>'.repeat(width) + '</a>'.repeat(width),
  comments: () => 'a<!---->',
  instructions: () => '<?a?>',
  'nested instructions': () => '<a><?b?></a>',
  sections: () => '<![CDATA[<]]>',
  references: () => '&#13;&gt;',
  quotes: () => `<a b='${'"'.repeat(100)}'/>`,
  'white space': () => ' '.repeat(100),
  'byte-order marks': () => '<a/>\ufeff',
  'byte-order marks between comments': () => '<!---->\ufeff',
  'byte-order marks in attributes': ({ width }) =>
    `<a${repeated(width, (n) => ` a${n}="\ufeff"`)}/>`,
  'one byte-order mark': (_, n) => (n ? '<a/>b' : '\ufeff'),
  'a few byte-order marks': (_, n) => (n % 1000 ? 'a<!---->' : '\ufeff<!---->'),
  'undeclared prefixes': () => '<x:a/>',
  'XHTML scripts': () => '<script xmlns="http://www.w3.org/1999/xhtml"></script >',
  'a hidden namespace': () => '<__proto__:a/>',
};

const PLACES = {
  SignedInfo: '<ds:SignatureMethod',
  DigestValue: '</ds:DigestValue>',
  Signature: '</ds:Signature>',
  Response: '<samlp:Status>',
  Issuer: '</saml:Issuer>',
  Attribute: '</saml:Attribute>',
  AttributeValue: '</saml:AttributeValue>',
};

const DISGUISES = {
  none: (xml) => xml,
  'a nameless instruction': (xml) => `<?>${xml}?>`,
  'an unclosed comment': (xml) => `<!--${xml}`,
};

const DTDS = {
  none: () => '',
  defaults: (count) =>
    `<!DOCTYPE a [<!ATTLIST a${repeated(count, (n) => ` a${n.toString(36)} CDATA ""`)}>]>`,
  entities: () =>
    `<!DOCTYPE a [<!ENTITY e0 "a">${repeated(30, (n) => `<!ENTITY e${n + 1} "&e${n};&e${n};">`)}` +
    '<!ATTLIST a b CDATA "&e30;">]>',
};

/** Mostly within a limit, and often right at it, where a message costs most. */
const upTo = (limit, far) =>
  fc.oneof(
    { weight: 8, arbitrary: fc.integer({ min: 1, max: Math.ceil(limit / 8) }) },
    { weight: 4, arbitrary: fc.integer({ min: 1, max: limit }) },
    { weight: 6, arbitrary: fc.constant(limit) },
    { weight: 1, arbitrary: fc.integer({ min: limit, max: far }) },
  );
const seldom = (kinds) =>
  fc.oneof({ weight: 12, arbitrary: fc.constant('none') }, fc.constantFrom(...Object.keys(kinds)));

export const costlyShapes = fc.record({
  unit: fc.constantFrom(...Object.keys(UNITS)),
  place: fc.constantFrom(...Object.keys(PLACES)),
  disguise: seldom(DISGUISES),
  dtd: seldom(DTDS),
  count: upTo(24_000, 130_000),
  /** Cuts the count down to the most that the limits let through. */
  fitted: fc.constantFrom(true, true, true, false),
  width: upTo(32, 45_000),
  depth: upTo(56, 300),
  /** On each element around the units. */
  outerAttributes: fc.constantFrom(0, 0, 1, 32),
  namespaces: upTo(58, 10_000),
  prefixLength: upTo(20, 2000),
  nameLength: upTo(200, 40_000),
  uriLength: upTo(190, 200_000),
  form: fc.constantFrom(EXCLUSIVE, INCLUSIVE),
  listedPrefixes: fc.oneof(fc.constant(0), upTo(32, 10_000)),
  /** Otherwise it is added to an answer that home has signed, which anyone with an account has. */
  signedByHome: fc.boolean(),
  encrypted: fc.constantFrom(false, false, false, true),
  /** Elements beside an encrypted assertion, which is read apart from them. */
  beside: fc.constantFrom(0, 0, 12_000, 24_000),
});

/** `unsigned` is a home's Response. The result is under 512 KB. */
export function costlyAnswer(unsigned: string, shape, { privateKey, encryptFor }): string {
  const room = (shape.encrypted ? 360 * 1024 - 3 * shape.beside : 490 * 1024) - unsigned.length;
  const prefix = (n) => padded(n % shape.namespaces, shape.prefixLength);
  const prefixList = repeated(
    shape.listedPrefixes,
    (n) => `${padded(n, shape.prefixLength)} `,
  ).slice(0, 8000);
  const dtd = DTDS[shape.dtd](Math.min(shape.count, 10_000));
  const blank = withBlankSignature(unsigned, shape.form, prefixList);
  const payload = (count) => payloadOf({ ...shape, prefix, count }, room - dtd.length);
  const filled = (xml, count) => xml.replace(PLACES[shape.place], (at) => payload(count) + at);

  let { count } = shape;
  while (shape.fitted && count > 1 && !parses(filled(blank, count)))
    count = Math.floor(count * 0.7);
  const xml =
    (shape.signedByHome && trySigning(filled(blank, count), shape.form, prefixList, privateKey)) ||
    filled(trySigning(blank, shape.form, prefixList, privateKey), count);
  if (!shape.encrypted) return dtd + xml;
  const padding = '<a/>'.repeat(shape.beside);
  return (
    dtd + encryptAssertion(xml, encryptFor, 'aes128-cbc').replace('<samlp:Status>', `${padding}$&`)
  );
}

function payloadOf(shape, room: number) {
  const { prefix, depth, namespaces, uriLength } = shape;
  const uri = (n) => `urn:${padded(n, uriLength)}`;
  const hidden = shape.unit === 'a hidden namespace' ? ` xmlns:__proto__="${uri(0)}"` : '';
  const declarations = within(room / 2, namespaces, (n) => ` xmlns:${prefix(n)}="${uri(n)}"`);
  const outer = `<a${repeated(shape.outerAttributes, (n) => ` ${prefix(0).slice(-20)}:a${n}=""`)}>`;
  const start =
    `<a${hidden}${declarations}>${outer.repeat(Math.min(depth, 64) - 1)}` +
    '<a>'.repeat(Math.max(0, depth - 64));
  const width = Math.min(
    shape.width,
    Math.floor(room / (shape.nameLength + shape.prefixLength + 8)),
  );
  const parts = { width, prefix, name: (n) => padded(n, shape.nameLength) };
  const units = within(room - start.length, shape.count, (n) => UNITS[shape.unit](parts, n));
  return DISGUISES[shape.disguise](start + units + '</a>'.repeat(depth));
}

function within(bytes: number, count: number, make) {
  const parts = [];
  for (let n = 0; n < count; n++) {
    const part = make(n);
    if ((bytes -= Buffer.byteLength(part)) < 0) break;
    parts.push(part);
  }
  return parts.join('');
}

function parses(xml: string) {
  try {
    return Boolean(parse(xml));
  } catch {
    return false;
  }
}

function withBlankSignature(xml: string, form: string, prefixList: string) {
  const list = `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${prefixList}"/>`;
  const step = (name, algorithm) =>
    `<ds:${name} Algorithm="${algorithm}">${algorithm === EXCLUSIVE ? list : ''}</ds:${name}>`;
  return xml
    .replace(/(?<=<samlp:Response)(?![^>]*xmlns:saml=)/, ` xmlns:saml="${NAMESPACES.saml}"`)
    .replace(
      /<saml:Assertion [^>]*\bID="([^"]+)".*?<\/saml:Issuer>/,
      (head, id) => `${head}<ds:Signature xmlns:ds="${DSIG}"><ds:SignedInfo>
      ${step('CanonicalizationMethod', form)}${step('SignatureMethod', `${MORE}rsa-sha256`)}
      <ds:Reference URI="#${id}"><ds:Transforms>
        ${step('Transform', `${DSIG}enveloped-signature`)}${step('Transform', form)}
      </ds:Transforms>${step('DigestMethod', `${XENC}sha256`)}<ds:DigestValue></ds:DigestValue>
      </ds:Reference></ds:SignedInfo><ds:SignatureValue></ds:SignatureValue></ds:Signature>`,
    );
}

/** Undefined for what is past the limits, which would cost its signer as much as Stile. */
function trySigning(blank: string, form: string, prefixList: string, privateKey) {
  if (!parses(blank)) return undefined;
  const options = {
    mode: form === EXCLUSIVE ? XmlC14NMode.XML_C14N_EXCLUSIVE_1_0 : XmlC14NMode.XML_C14N_1_0,
    inclusiveNamespacePrefixes: prefixList.match(/\S+/g)?.slice(0, 32),
  };
  const canonical = (xml, ...path) =>
    withNodeOf(
      path.reduce((parent, name) => child(parent, name), child(parse(xml), 'saml:Assertion')),
      (node) =>
        withTree(asDocument(node, options), (root) =>
          collected((sink) => writeCanonical(root, options, sink)),
        ),
    );
  const digest = createHash('sha256')
    .update(canonical(blank.replace(/<ds:Signature .*<\/ds:Signature>/s, '')))
    .digest('base64');
  const digested = blank.replace('<ds:DigestValue>', `$&${digest}`);
  const value = sign('sha256', canonical(digested, 'ds:Signature', 'ds:SignedInfo'), privateKey);
  return digested.replace('<ds:SignatureValue>', `$&${value.toString('base64')}`);
}
