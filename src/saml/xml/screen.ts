import { Problem } from '../../platform/problem.ts';
import { BadMessage } from './bad-message.ts';

// Canonical XML repeats a namespace wherever it is used: without the last two limits, a small
// message could grow to gigabytes before its signature is known to be false.
const LIMITS = {
  'levels of XML': 64,
  'XML nodes': 25_000,
  'nested XML namespaces': 64,
  'characters in an XML namespace': 200,
};

export const NOT_XML_CHARACTER = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const SPACE = '[ \\t\\r\\n]';
const NAME = '[A-Za-z_\\u00c0-\\u167f][\\w.:\\u00b7-\\u167f-]{0,127}';
const ATTRIBUTE = `${SPACE}+${NAME}${SPACE}*=${SPACE}*(?:"[^<"]*"|'[^<']*')`;
const START_TAG = `<(${NAME})((?:${ATTRIBUTE})*)${SPACE}*(/?)>`;
const END_TAG = `</(${NAME})${SPACE}*>`;
const TEXT = '([^<]+)';
const VERBATIM = '<!\\[CDATA\\[[^]*?\\]\\]>|<!--[^]*?-->|<\\?[^]*?\\?>';

// Sticky: each piece must begin where the last one ended, so the scan takes linear time.
const PIECES = new RegExp([START_TAG, END_TAG, TEXT, VERBATIM].join('|'), 'gy');
const ATTRIBUTES = new RegExp(ATTRIBUTE, 'gy');
const REFERENCES = /&(?!(?:amp|lt|gt|quot|apos);)(?:#(x[\da-fA-F]+|\d+);)?/g;

/**
 * Runs before the parser, which has no limits of its own, and repairs broken markup in silence.
 * Lets through one tree of matching tags, within the limits, with no DTD.
 */
export function screen(xml: string): void {
  if (!isXmlText(xml)) throw new BadMessage('the message has a character that XML forbids');
  const open: { name: string; namespaces: number }[] = [];
  let [position, nodes, roots] = [0, 0, 0];

  for (const [piece, name, attributeText = '', isEmpty, end, text] of xml.matchAll(PIECES)) {
    if (name) {
      const attributes = attributeText.match(ATTRIBUTES) ?? [];
      const namespaces = (open.at(-1)?.namespaces ?? 0) + countNamespaces(attributes);
      if (open.length === 0) roots++;
      checkLimit(open.push({ name, namespaces }), 'levels of XML');
      checkLimit(namespaces, 'nested XML namespaces');
      checkLimit((nodes += 1 + attributes.length), 'XML nodes');
      checkReferences(attributeText);
      if (isEmpty) open.pop();
    } else if (end) {
      if (open.pop()?.name !== end) throw new BadMessage('the tags of the XML do not match');
    } else if (text) {
      if (open.length === 0 && text.trim()) throw new BadMessage('the message is not XML');
      checkReferences(text);
    } else {
      checkLimit(++nodes, 'XML nodes');
    }
    position += piece.length;
  }

  if (/^<!(DOCTYPE|ENTITY)/i.test(xml.slice(position))) throw new BadMessage('the XML has a DTD');
  if (position < xml.length || open.length > 0 || roots !== 1) {
    throw new BadMessage('the XML is not well formed');
  }
}

function countNamespaces(attributes: string[]): number {
  const declarations = attributes.filter((attribute) => /^\s+xmlns/.test(attribute));
  for (const declaration of declarations) {
    checkLimit(declaration.trim().length, 'characters in an XML namespace');
  }
  return declarations.length;
}

/** Of all entities, only XML's own five exist, and a reference must be to a character it allows. */
function checkReferences(markup: string): void {
  if (!markup.includes('&')) return;
  for (const [, digits = ''] of markup.matchAll(REFERENCES)) {
    const code = Number(`0${digits}`);
    if (code > 0x10ffff || !isXmlText(String.fromCodePoint(code))) {
      throw new BadMessage('the XML refers to an unknown entity or a forbidden character');
    }
  }
}

function isXmlText(text: string): boolean {
  return text.search(NOT_XML_CHARACTER) < 0;
}

function checkLimit(count: number, what: keyof typeof LIMITS): void {
  if (count <= LIMITS[what]) return;
  const limit = `${LIMITS[what]} ${what}`;
  throw new Problem('too-large', `the message has over ${limit}`, limit);
}
