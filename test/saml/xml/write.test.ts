import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { XmlC14NMode, XmlDocument } from 'libxml2-wasm';
import { parse } from '../../../src/saml/xml/read.ts';
import { tag, write, writeForSending } from '../../../src/saml/xml/write.ts';

const awkward = fc.constantFrom(...'<>&"\' \t\r\n]\u0085\u2028é', ']]>', '&amp;', '😀');
const xmlText = fc.string({ unit: fc.oneof(awkward, fc.constantFrom(...'ab')) });
const anyText = fc.string({
  unit: fc.oneof(awkward, fc.constantFrom('\0', '\x1b', '\ud800', '\uffff', 'a')),
});

const { tree } = fc.letrec((tie) => ({
  tree: fc
    .tuple(
      fc.constantFrom('saml:A', 'samlp:B', 'ds:C'),
      fc.dictionary(fc.constantFrom('ID', 'InResponseTo', 'IssueInstant', 'index', 'a'), anyText),
      fc.array(fc.oneof({ maxDepth: 4 }, anyText, tie('tree')), { maxLength: 4 }),
    )
    .map(([name, attributes, content]) => tag(name, attributes, ...content)),
}));

test('whatever is written is what libxml2 makes of it in exclusive canonical form', () => {
  const isCanonical = fc.property(tree, (element) => {
    const document = XmlDocument.fromString(writeForSending(element));
    const canonical = document.canonicalizeToString({ mode: XmlC14NMode.XML_C14N_EXCLUSIVE_1_0 });
    document.dispose();
    assert.equal(write(element), canonical);
  });
  fc.assert(isCanonical, { seed: 1, numRuns: 500 });
});

test('text and attributes are read back as they were written', () => {
  const survives = fc.property(xmlText, (text) => {
    const element = parse(writeForSending(tag('saml:A', { b: text }, text)));
    assert.deepEqual([element.getAttribute('b'), element.textContent], [text, text]);
  });
  fc.assert(survives, { seed: 2, numRuns: 500 });
});
