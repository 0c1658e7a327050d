import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Faults } from '../../../src/accounts/import/faults.ts';
import { openTextFile } from '../../../src/accounts/import/files/text-file.ts';
import { readPhoneList } from '../../../src/accounts/import/phones.ts';
import { fileWith } from './exports.ts';

async function read(content: string | Buffer, { country = undefined, encoding = undefined } = {}) {
  const faults = new Faults();
  const file = await openTextFile(fileWith(content), encoding);
  const rows = await Array.fromAsync(readPhoneList(file, country, faults));
  return {
    rows: rows.map(({ name, phone }) => `${name} ${phone}`),
    faults: faults.named.map(({ position, cause }) => `${position}: ${cause}`),
  };
}

const CLEAN = 'user,phone,name\nada@example.org,+420601123456,Adéla\nBob,+447700900123,Bob\n';
const UNDERSTOOD = { rows: ['ada@example.org +420601123456', 'Bob +447700900123'], faults: [] };
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

for (const [how, file] of Object.entries({
  'nothing special': CLEAN,
  'a byte-order mark': `\ufeff${CLEAN}`,
  'UTF-16 and tabs': utf16(`\ufeff${CLEAN.replaceAll(',', '\t')}`),
  'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
  'UTF-16 without a mark': utf16(CLEAN),
  'a legacy code page': Buffer.from(CLEAN.replace('601', '\xa0601\x96'), 'latin1'),
  'a mark before a legacy code page': Buffer.from(`\xef\xbb\xbf${CLEAN}`, 'latin1'),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  'CR alone': CLEAN.replaceAll('\n', '\r'),
  semicolons: CLEAN.replaceAll(',', ';').replace('Adéla', 'Nová, Adéla'),
  'a sep= line': `sep=~\n${CLEAN.replaceAll(',', '~')}`,
  'a title': `"Staff phones, 2026\n,,\nuser list\n${CLEAN}`,
  'another case in its header': CLEAN.replace('user,phone', ' User , "PHONE"'),
  'a line break in its header': CLEAN.replace('name', '"full\nname"'),
  'empty rows': CLEAN.replaceAll('\n', '\n,,\n\n'),
  'other columns first': 'no,phone,user\n1,+420601123456,ada@example.org\n2,+447700900123,Bob',
  'numbers as people write them':
    'user,phone\nada@example.org,00420 601-123-456\nBob,+44 (0)7700 900123',
  'numbers kept as text': `user,phone\nada@example.org,="+420601123456"\nBob,'+447700900123`,
  'invisible characters': CLEAN.replace('Bob,', '\u00a0Bob\u200b,'),
  'its header repeated': CLEAN.replace('Bob,', 'user,phone,name\nBob,'),
})) {
  test(`a file with ${how} gives the same rows`, async () =>
    assert.deepEqual(await read(file), UNDERSTOOD));
}

test('with a country, national numbers are read, and so are its own that lost their +', async () => {
  const file = 'user,phone\na,601 123 456\nb,420601123456\nc,601123456.0\nd,+447700900123';
  assert.deepEqual(await read(file, { country: 'CZ' }), {
    rows: ['a +420601123456', 'b +420601123456', 'c +420601123456', 'd +447700900123'],
    faults: [],
  });
});

test('a foreign number that lost its + is not taken for a national one', async () => {
  assert.deepEqual(await read('user,phone\na,420601123456\nb,15112345678', { country: 'DE' }), {
    rows: ['b +4915112345678'],
    faults: [
      '2: the phone "420601123456" of "a" could be +420601123456 or +49420601123456; write it with + and its country prefix',
    ],
  });
});

test('letters of a code page are not guessed in a user', async () => {
  const file = Buffer.from('user,phone\nji\xf8\xed,+420601123456', 'latin1');
  assert.match((await read(file)).faults[0], /^2: .* give --encoding/);
  assert.deepEqual((await read(file, { encoding: 'windows-1250' })).rows, ['jiří +420601123456']);
});

test('every bad row is named by its line and cause', async () => {
  const file = [
    'Phones',
    'user;phone;note',
    'a;4,2E+11;"two',
    'lines"',
    '',
    'b;601123456',
    'c;+420 601',
    'd;',
    ';+420601123456',
    '1.08E+20;+420601123456',
    'e@x.org;+420601123456',
    'E@x.org;+420601123457',
    'f;+420601123456;;+420601123457',
    'g\x1b[2J;+420601123456',
    'h;"+420601123456',
    'i;+420601123456',
  ].join('\r\n');
  const rounded = 'was rounded by a spreadsheet; format the column as text and enter it again';
  assert.deepEqual((await read(file)).faults, [
    `3: the phone "4,2E+11" of "a" ${rounded}`,
    '6: the phone "601123456" of "b" has no country prefix; write it with +, or give --country',
    '7: the phone "+420 601" of "c" is not a possible phone number',
    '8: the phone of "d" is missing',
    '9: the user is missing',
    `10: the user "1.08E+20" ${rounded}`,
    '13: the row has more cells than the header',
    '14: the user "g\\u001b[2J" has a control character, or more than 512 characters',
    '15: a quotation mark is not closed at the end of its cell; no later line was read',
  ]);
});

test('a stray quotation mark cannot swallow rows unnoticed', async () => {
  const file = 'user,phone,name\na,+420601123456,"Al\nb,+420601123457,Bo\nc,+420601123458,"Cy"\n';
  assert.deepEqual((await read(file)).faults, [
    '2: a quotation mark is not closed at the end of its cell; no later line was read',
  ]);
});

test('a file that is no such table says what it is', async () => {
  await assert.rejects(read(''), /is empty/);
  await assert.rejects(read('PK\x03\x04'), /is a workbook; save it as CSV/);
  await assert.rejects(read('ada,+420601123456'), /no header with the columns user and phone/);
  await assert.rejects(read('user,phone,Phone'), /line 1 names the column phone twice/);
});

test('a character or a line end that spans two chunks of a large file stays whole', async () => {
  // Rows of 23 bytes end a chunk at another of their bytes each time.
  const rows = Array(23 * 3000).fill('jiří1,+420601123456\r\n');
  const { rows: understood, faults } = await read(`user,phone\r\n${rows.join('')}x,`);
  assert.deepEqual(new Set(understood), new Set(['jiří1 +420601123456']));
  assert.deepEqual(faults, [`${rows.length + 2}: the phone of "x" is missing`]);
});

test('one letter of a code page at the end of a large file is noticed', async () => {
  const file = `user,phone,note\na,+420601123456,${'.'.repeat(300_000)}\n\xe9,+420601123456`;
  assert.match((await read(Buffer.from(file, 'latin1'))).faults[0], /^3: .* give --encoding/);
});

test('any user survives any delimiter and encoding', async () => {
  const users = fc.uniqueArray(fc.stringMatching(/^[a-zé][a-z,;"|' é]{0,8}[a-z]$/), {
    minLength: 1,
  });
  const delimiters = fc.constantFrom(',', ';', '\t', '|');
  await fc.assert(
    fc.asyncProperty(users, delimiters, fc.boolean(), async (names, delimiter, wide) => {
      const rows = names.map((name) => `"${name.replaceAll('"', '""')}"${delimiter}+420601123456`);
      const text = [`user${delimiter}phone`, ...rows].join('\r\n');
      assert.deepEqual(await read(wide ? utf16(text) : text), {
        rows: names.map((name) => `${name} +420601123456`),
        faults: [],
      });
    }),
    { seed: 1 },
  );
});
