import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nameIdOf } from '../../../src/saml/xml/encryption/decrypt.ts';
import { NAMESPACES } from '../../../src/saml/xml/names.ts';
import { parse, textOf } from '../../../src/saml/xml/read.ts';
import { credentials } from '../../support/credentials.ts';
import { encryptedFor } from '../encrypted-id.ts';

const { saml } = NAMESPACES;
const [stile, stranger] = [await credentials('saml home'), await credentials('a stranger')];
const NAME_ID = '<saml:NameID>ada</saml:NameID>';

const encryptedId = (text: string, recipients = [stile]) => encryptedFor(text, recipients);
const nameIn = (content: string, keys = [stile]) =>
  textOf(nameIdOf(parse(`<saml:Subject xmlns:saml="${saml}">${content}</saml:Subject>`), keys));

test('a NameID is read whether it is plain or encrypted', () => {
  assert.equal(nameIn(NAME_ID), 'ada');
  assert.equal(nameIn(encryptedId(NAME_ID)), 'ada');
  assert.equal(nameIn(encryptedId(`<?xml version="1.0"?>\n${NAME_ID}`)), 'ada');
});

test("any of the wrapped keys may be for any of Stile's", () => {
  assert.equal(nameIn(encryptedId(NAME_ID, [stranger, stile])), 'ada');
  assert.equal(nameIn(encryptedId(NAME_ID), [stranger, stile]), 'ada');
});

for (const [what, content, cause] of [
  ['for another', encryptedId(NAME_ID, [stranger]), /none of Stile's keys/],
  ['with five keys', encryptedId(NAME_ID, Array(5).fill(stile)), /5 keys/],
  ['beside a plain NameID', NAME_ID + encryptedId(NAME_ID), /both/],
  ['of another element', encryptedId('<saml:Issuer>ada</saml:Issuer>'), /holds no NameID/],
  ['with a DTD', encryptedId(`<!DOCTYPE a>${NAME_ID}`), /not well formed/],
  ['that closes its context', encryptedId(`${NAME_ID}</context><context>`), /not well formed/],
]) {
  test(`an EncryptedID ${what} is refused`, () => assert.throws(() => nameIn(content), cause));
}

test('a message and its decrypted text share the limit on nodes', () => {
  const half = '<a/>'.repeat(12_500);
  const large = encryptedId(`<saml:NameID>ada${half}</saml:NameID>`);
  assert.equal(nameIn(large), 'ada');
  assert.throws(() => nameIn(half + large), /cannot be decrypted.*XML nodes/);
});
