import assert from 'node:assert/strict';
import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { test } from 'node:test';
import { importedKey } from '../../../src/platform/keys/imported-key.ts';
import { credentials } from '../../support/credentials.ts';

const own = await credentials('imported', 'rsa');
const pem = (key, options = {}) =>
  Buffer.from(key.export({ type: 'pkcs8', format: 'pem', ...options }));
const read = (key, certificate?) =>
  importedKey(key, certificate && Buffer.from(certificate), Date.now());

test('a key and its certificate are read in the forms that they are kept in', async () => {
  const { raw } = new X509Certificate(own.certificate);
  const keys = await Promise.all([
    read(pem(own.privateKey), own.certificate),
    read(pem(own.privateKey, { type: 'pkcs1' }), raw),
    read(Buffer.from(`${own.certificate}\n${pem(own.privateKey)}`.replaceAll('\n', '\r\n'))),
  ]);
  for (const { privateKey, certificate } of keys) {
    assert.ok(privateKey.equals(own.privateKey));
    assert.deepEqual(new X509Certificate(certificate).raw, raw);
  }
});

test('a key without a certificate is given one', async () => {
  const { certificate } = await read(pem(own.privateKey));
  assert.ok(new X509Certificate(certificate).checkPrivateKey(own.privateKey));
});

test('what cannot serve as a key is refused with the reason', async () => {
  const other = await credentials('another', 'ec');
  const short = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey;
  const locked = pem(own.privateKey, { cipher: 'aes-256-cbc', passphrase: 'phrase' });

  await assert.rejects(read(pem(other.privateKey)), /must be RSA/);
  await assert.rejects(read(pem(short)), /2048 bits or more/);
  await assert.rejects(read(locked), /has a passphrase/);
  await assert.rejects(read(Buffer.from(own.certificate)), /holds no private key/);
  await assert.rejects(read(pem(own.privateKey), 'text'), /holds no certificate/);
  await assert.rejects(read(pem(own.privateKey), other.certificate), /for another key/);
});
