// Blocks that no sender makes. test/interop/xmlsec.test.ts has the good ones, from OpenSSL.
import assert from 'node:assert/strict';
import { constants, createHash, privateDecrypt, publicEncrypt, randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { unwrapKey } from '../../../src/saml/xml/encryption/oaep.ts';
import { credentials } from '../../support/credentials.ts';

const { privateKey } = await credentials('saml home');
const SIZE = privateKey.asymmetricKeyDetails.modulusLength / 8;
const label = Buffer.from('a label');
const digest = (hash, ...parts) => createHash(hash).update(Buffer.concat(parts)).digest();

function masked(bytes, seed, hash) {
  const blocks = Array.from({ length: 32 }, (_, n) => digest(hash, seed, Buffer.of(0, 0, 0, n)));
  const mask = Buffer.concat(blocks);
  return bytes.map((byte, at) => byte ^ mask[at]);
}

/** RFC 8017, 7.1.1, with SHA-256. `end` follows the zeros. */
function wrapped(maskHash, { first = 0, labelled = label, end }) {
  const seed = randomBytes(32);
  const zeros = Buffer.alloc(SIZE - 65 - end.length);
  const block = masked(Buffer.concat([digest('sha256', labelled), zeros, end]), seed, maskHash);
  const encoded = Buffer.concat([Buffer.of(first), masked(seed, block, maskHash), block]);
  return publicEncrypt({ key: privateKey, padding: constants.RSA_NO_PADDING }, encoded);
}

function byOpenssl(bytes) {
  try {
    return privateDecrypt({ key: privateKey, oaepHash: 'sha256', oaepLabel: label }, bytes);
  } catch {
    return undefined;
  }
}

const withKey = (key) => ({ end: Buffer.concat([Buffer.of(1), key]) });
const key = Buffer.from('0001ff00'.repeat(4), 'hex');
const longest = Buffer.alloc(SIZE - 66, 1);

for (const [what, block, expected] of [
  ['a key with zeros and ones in it', withKey(key), key],
  ['a key that leaves no room for zeros', withKey(longest), longest],
  ['an empty key', withKey(Buffer.of()), Buffer.of()],
  ['a first byte that is not zero', { ...withKey(key), first: 1 }],
  ['another label', { ...withKey(key), labelled: Buffer.of() }],
  ['nothing but zeros', { end: Buffer.of() }],
  ['a two before the one', { end: Buffer.of(2, 1, 7) }],
  ['a three in place of the one', { end: Buffer.of(3, 7) }],
]) {
  test(`OAEP with two hashes reads ${what} as OpenSSL does with one`, () => {
    assert.deepEqual(byOpenssl(wrapped('sha256', block)), expected);
    const oaep = { hash: 'sha256', maskHash: 'sha1', label };
    assert.deepEqual(unwrapKey(wrapped('sha1', block), privateKey, oaep), expected);
  });
}
