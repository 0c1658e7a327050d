import assert from 'node:assert/strict';
import { test } from 'node:test';
import { countryOf, possiblePhone } from '../../src/accounts/values/phone-number.ts';

test('a number is understood however people write it', () => {
  for (const written of [
    '+447700900123',
    ' +44 7700 900123 ',
    '+44-7700-900123',
    '+44.7700.900123',
    '+44 (0)7700 900123',
    '(+44) 7700 900123',
    '0044 7700 900123',
    '00 44 (0) 7700–900123',
    'tel:+44-7700-900123',
    "'+447700900123",
    '\u202a+44\u00a07700\u202f900123\u202c',
    '＋４４７７００９００１２３',
  ]) {
    assert.equal(possiblePhone(written), '+447700900123', written);
  }
});

test('(0) is dropped even where a national number may start with 0', () => {
  assert.equal(possiblePhone('+39 (0)347 123 4567'), '+393471234567');
});

test('a national number needs a country, and a prefix wins over it', () => {
  assert.equal(possiblePhone('07700 900123'), undefined);
  assert.equal(possiblePhone('07700 900123', 'GB'), '+447700900123');
  assert.equal(possiblePhone('00420 601 123 456', 'US'), '+420601123456');
});

test('what cannot take a text message is no number', () => {
  for (const written of [
    '',
    '+',
    '+420 601',
    '+999 123456789',
    '+420601123456 ext. 2',
    'call +420601123456',
    '+420601123456, +420601123457',
  ]) {
    assert.equal(possiblePhone(written), undefined, written);
  }
});

test('countries that share a prefix are told apart', () => {
  const numbers = [
    '+12025550123',
    '+18762101234',
    '+420601123456',
    '+447700900123',
    '+881612345678',
  ];
  assert.deepEqual(numbers.map(countryOf), ['US', 'JM', 'CZ', 'GB', undefined]);
});
