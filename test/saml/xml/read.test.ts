import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BadMessage } from '../../../src/saml/xml/bad-message.ts';
import { attribute, parse, textOf, time } from '../../../src/saml/xml/read.ts';

test('markup that the parser would repair is refused', () => {
  for (const xml of [
    '',
    'text',
    '<a>',
    '</a>',
    '<a><b></a></b>',
    '<a/><b/>',
    '<a/>text',
    '<a b=c/>',
    '<a b/>',
    '<a b="1"c="2"/>',
    '<a b="1" b="2"/>',
    '<a b="<"/>',
    '<a>&</a>',
    '<a>&nbsp;</a>',
    '<a><!-- </a>',
    '<a><![CDATA[</a>',
    '<a><!DOCTYPE a></a>',
  ]) {
    assert.throws(() => parse(xml), BadMessage, xml);
  }
});

test('a character that XML forbids is refused, however it is written', () => {
  for (const text of ['\0', '\uffff', '&#0;', '&#x1b;', '&#xd800;', '&#x110000;', '&#0a;', '&#;']) {
    assert.throws(() => parse(`<a>${text}</a>`), BadMessage, text);
    assert.throws(() => parse(`<a b="${text}"/>`), BadMessage, text);
  }
  const loneSurrogate = Buffer.from('<a>\xed\xa0\x80</a>', 'latin1');
  assert.throws(() => parse(loneSurrogate), BadMessage);
});

test('what looks like markup in a comment, CDATA or attribute is not', () => {
  const element = parse(
    `<?xml version="1.0"?><!-- <b> & --><a c='/>"'><![CDATA[<!DOCTYPE & <b>]]></a>`,
  );
  assert.deepEqual([element.getAttribute('c'), element.textContent], ['/>"', '<!DOCTYPE & <b>']);
});

test('only the line ends of XML 1.0 are changed', () => {
  assert.equal(parse('<a>\r\n\r&#13;\u0085\u2028</a>').textContent, '\n\n\r\u0085\u2028');
});

test('each limit is named', () => {
  const declarations = Array.from({ length: 33 }, (_, n) => ` xmlns:p${n}="u"`).join('');
  for (const [xml, limit] of [
    [`<a>${'<b/><!---->'.repeat(12_500)}</a>`, '25000 XML nodes'],
    [`<a${declarations}><b${declarations}/></a>`, '64 nested XML namespaces'],
    [`<a${declarations.replaceAll('xmlns:', '')}/>`, '32 attributes on an XML element'],
    [`<a${declarations}>${'<b/>'.repeat(1400)}</a>`, '1500000 XML namespace look-ups'],
    [`<a xmlns:${'p'.repeat(21)}="urn:a"/>`, '20 characters in an XML prefix'],
    [`<a>${'<b/>\ufeff'.repeat(21)}</a>`, '20 XML values that begin with U+FEFF'],
    [`<a>${'<b/>\ufeff'.repeat(25_001)}</a>`, '25000 XML nodes'],
    [`<__proto__:a xmlns:__proto__="${'u'.repeat(201)}"/>`, '200 characters in an XML namespace'],
  ]) {
    assert.throws(() => parse(xml), { kind: 'too-large', limit });
  }
});

test('a time is in UTC unless it has an offset', () => {
  const read = (value) => time(parse(`<a t="${value}"/>`), 't');
  for (const value of [
    '2030-01-02T03:04:05Z',
    '2030-01-02T03:04:05',
    '2030-01-02T04:04:05.0000000+01:00',
  ]) {
    assert.equal(read(value), Date.UTC(2030, 0, 2, 3, 4, 5));
  }
  for (const value of ['2030', 'Jan 2 2030', '2030-13-02T03:04:05Z'])
    assert.throws(() => read(value), BadMessage);
});

test('text is read whole, past an instruction and with a U+FEFF at its start', () => {
  const long = '\ufeffa value of some length';
  const element = parse(`<a b="${long}">${long}<?c?><d/>\u00a0 </a>`);
  assert.deepEqual([attribute(element, 'b'), textOf(element)], [long, `${long}\u00a0`]);
  assert.equal(element.children.length, 1);
});

test('bytes are read as UTF-8, whatever they declare or look like', () => {
  assert.equal(parse('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>').textContent, 'é');
  assert.throws(() => parse(Buffer.from('<?xml version="1.0"?><a/>', 'utf16le')), BadMessage);
});
