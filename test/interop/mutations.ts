// Changes to a signed answer. Whether one touches what was signed depends on where it lands.
import fc from 'fast-check';
import { DSIG } from './algorithms.ts';

const ELEMENTS = [
  /<([\w:]+)[^<>]*(?:\/>|>[^<]*<\/\1>)/g,
  /<(ds:Signature|ds:SignedInfo|ds:Reference|ds:KeyInfo|saml:Subject)\b.*?<\/\1>/gs,
  /<(saml:Assertion)\b.*<\/\1>/gs,
];
const BETWEEN_TAGS = /(?<=>)|^/g;
const START_TAG = /<[\w:]+(?=[\s>/])/g;
const TEXT_LETTER = /(?<=>[^<>&]*)[a-z](?=[^<>]*<)/gi;
const VALUE_LETTER = /(?<=="[^"<>&]*)[a-z]/gi;

const CONTENT = [
  ...['<!---->', '<!--<saml:Assertion/>-->', '<?a?>', '<?a b?>', '<![CDATA[]]>', '<![CDATA[a]]>'],
  ...[' ', '\r\n', '\r', '&#13;', '\u0085', '\u2028', '\u00a0', '\ufeff', '=', '!', '\0', '&a;'],
  ...['<a/>', '<a ID="_Assertion"/>', '<a xml:id="_Response"/>', '<a xmlns="relative"/>'],
  ...['<saml:NameID>eve</saml:NameID>', '<saml:Advice/>', '<samlp:Extensions/>', '<!DOCTYPE a>'],
  ...['Object', 'KeyInfo', 'Signature', 'Manifest'].map((name) => `<${name} xmlns="${DSIG}"/>`),
];
const ATTRIBUTES = [
  ...['a="b"', 'ID="_Assertion"', 'Id="_Response"', 'Id="a"', 'xml:id="_Assertion"', ' ', '\r\n'],
  ...['xml:lang="de"', 'xml:space="preserve"', 'xml:base="a/"', 'xml:other="a"', 'xs:ID="_a"'],
  ...[
    'xmlns=""',
    'xmlns="urn:a"',
    'xmlns:a="urn:a"',
    'xmlns:a="relative"',
    'xmlns:a="urn:a&amp;b"',
  ],
  ...['xmlns:xs="urn:a"', 'xmlns:saml="urn:a"', `xmlns:ds="${DSIG}"`, 'xmlns:a="urn:not a uri"'],
  'xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion"',
];
const WRAPPERS = ['ds:Object', 'saml:Advice', 'samlp:Extensions', 'saml:Assertion'];

const pick = (list, choice) => list[choice % list.length];

/** Replaces one of the matches, if there is any. */
function atOne(xml: string, pattern: RegExp, choice: number, replace) {
  const { 0: old, index } = pick([...xml.matchAll(pattern)], choice) ?? {};
  return index === undefined
    ? xml
    : xml.slice(0, index) + replace(old) + xml.slice(index + old.length);
}

const at = (pattern, replace) => (xml, where, what) =>
  atOne(xml, pattern, where, (old) => replace(old, what));
const atElement = (replace) => (xml, where, what) =>
  at(pick(ELEMENTS, what), replace)(xml, where, what >> 2);

function moving(keepsOriginal: boolean) {
  return (xml, where, what) => {
    let taken = '';
    const rest = atElement((old) => ((taken = old), keepsOriginal ? old : ''))(xml, where, what);
    return atOne(rest, BETWEEN_TAGS, what >> 2, () => taken);
  };
}

const MUTATIONS = {
  'content between tags': at(BETWEEN_TAGS, (_, what) => pick(CONTENT, what)),
  'content in a text': at(TEXT_LETTER, (old, what) => pick(CONTENT, what) + old),
  'a comment in a text': at(TEXT_LETTER, (old) => `<!---->${old}`),
  'a letter as CDATA': at(TEXT_LETTER, (old) => `<![CDATA[${old}]]>`),
  'a letter as a reference': at(VALUE_LETTER, (old) => `&#${old.charCodeAt(0)};`),
  'another letter': at(/[a-z]/gi, (_, what) => pick('aZ0 :', what)),
  'an attribute': at(START_TAG, (old, what) => `${old} ${pick(ATTRIBUTES, what)}`),
  'an attribute on the root': at(
    /<samlp:Response/g,
    (old, what) => `${old} ${pick(ATTRIBUTES, what)}`,
  ),
  'no attribute': at(/\s[\w:]+="[^"]*"/g, () => ''),
  'space in a value': at(/(?<==")|(?="[\s/>])/g, (_, what) => pick([' ', '\n', '&#9;'], what)),
  'other quotes': at(/="[^"]*"/g, (old) => old.replaceAll('"', "'")),
  'an end tag': at(/<[\w:]+[^<>]*\/>/g, (old) => old.replace(/<([\w:]+)(.*)\/>/s, '<$1$2></$1 >')),
  'no element': atElement(() => ''),
  'an element twice': atElement((old) => old + old),
  'a wrapped element': atElement(
    (old, what) => `<${pick(WRAPPERS, what)}>${old}</${pick(WRAPPERS, what)}>`,
  ),
  'a moved element': moving(false),
  'a copied element': moving(true),
  'other line ends': (xml) => xml.replaceAll('\n', '\r\n'),
  'another prefix': (xml, where) =>
    xml.replace(pick([/\bsamlp\b/g, /\bsaml\b/g, /\bds\b/g], where), 'p'),
};

const choice = fc.nat(1_000_000);
export const mutations = fc.array(
  fc.tuple(fc.constantFrom(...Object.keys(MUTATIONS)), choice, choice),
  { minLength: 1, maxLength: 3 },
);

export function mutated(xml: string, changes): string {
  return changes.reduce(
    (changed, [name, where, what]) => MUTATIONS[name](changed, where, what),
    xml,
  );
}
