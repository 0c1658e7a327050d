import { Problem } from '../../platform/problem.ts';
import { BadMessage } from './bad-message.ts';

const MAX_DEPTH = 64;
const MAX_ATTRIBUTES = 64;
const MAX_ELEMENTS = 10_000;

export const NOT_XML_CHARACTER = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const SPACE = '[ \\t\\r\\n]';
const NAME = '[A-Za-z_\\u00c0-\\u1fff][\\w.:\\u00b7-\\u1fff-]*';
const ATTRIBUTE = `${SPACE}+${NAME}${SPACE}*=${SPACE}*(?:"[^<"]*"|'[^<']*')`;
const START_TAG = `<(${NAME})((?:${ATTRIBUTE})*)${SPACE}*(/?)>`;
const END_TAG = `</(${NAME})${SPACE}*>`;
const TEXT = '([^<]+|<!\\[CDATA\\[[^]*?\\]\\]>)';
const ASIDE = '<!--[^]*?-->|<\\?[^]*?\\?>';

// Sticky: each piece must begin where the last one ended, so the scan takes linear time.
const PIECES = new RegExp([START_TAG, END_TAG, TEXT, ASIDE].join('|'), 'gy');
const ATTRIBUTES = new RegExp(ATTRIBUTE, 'gy');

/**
 * Runs before the parser, which has no limits of its own, and repairs broken markup in silence.
 * Lets through one tree of matching tags, within the limits, with no DTD.
 */
export function screen(xml: string): void {
  checkCharacters(xml);
  const open: string[] = [];
  let elements = 0;
  let position = 0;
  for (const [piece, start, attributes = '', empty, end, text] of xml.matchAll(PIECES)) {
    if (start) {
      if (open.length === 0 && elements > 0) throw new BadMessage('the XML has a second root');
      checkLimit(open.push(start), MAX_DEPTH, 'levels of XML');
      checkLimit(++elements, MAX_ELEMENTS, 'XML elements');
      checkLimit(attributes.match(ATTRIBUTES)?.length ?? 0, MAX_ATTRIBUTES, 'XML attributes');
      if (empty) open.pop();
    }
    if (end && open.pop() !== end) throw new BadMessage('the tags of the XML do not match');
    if (open.length === 0 && text?.trim()) throw new BadMessage('the message is not XML');
    position += piece.length;
  }
  if (/^<!(DOCTYPE|ENTITY)/i.test(xml.slice(position))) throw new BadMessage('the XML has a DTD');
  if (position < xml.length || open.length > 0 || elements === 0) {
    throw new BadMessage('the XML is not well formed');
  }
}

function checkCharacters(xml: string): void {
  const referred = Array.from(xml.matchAll(/&#(x[\da-f]+|\d+);/gi), ([, code]) =>
    Number(`0${code ?? ''}`),
  );
  if (
    xml.search(NOT_XML_CHARACTER) >= 0 ||
    referred.some(
      (code) => code > 0x10ffff || String.fromCodePoint(code).search(NOT_XML_CHARACTER) >= 0,
    )
  ) {
    throw new BadMessage('the message has a character that XML does not allow');
  }
}

function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit) {
    throw new Problem('too-large', `the message has over ${limit} ${what}`, `${limit} ${what}`);
  }
}
