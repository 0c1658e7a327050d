import {
  createCipheriv,
  createDecipheriv,
  privateDecrypt,
  publicEncrypt,
  randomBytes,
  type KeyObject,
} from 'node:crypto';
import { demand } from '../party.ts';
import { all, attributeOf, DSIG, first, tag, textOf } from './xml.ts';

const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
const XMLENC11 = 'http://www.w3.org/2009/xmlenc11#';

export type Cipher = 'aes128-cbc' | 'aes256-cbc' | 'aes128-gcm' | 'aes256-gcm';

/** Replaces the saml:Assertion in `xml` by an EncryptedAssertion for the holder of `certificate`. */
export function encryptAssertion(xml: string, certificate: string, cipher: Cipher): string {
  const key = randomBytes(cipher.startsWith('aes128') ? 16 : 32);
  const gcm = cipher.endsWith('gcm');
  const method = (Algorithm: string): string => tag('xenc:EncryptionMethod', { Algorithm });
  const data = (bytes: Buffer): string =>
    tag('xenc:CipherData', {}, tag('xenc:CipherValue', {}, bytes.toString('base64')));
  const encryptedKey = tag(
    'xenc:EncryptedKey',
    {},
    method(`${XMLENC}rsa-oaep-mgf1p`),
    data(publicEncrypt(certificate, key)),
  );
  return xml.replace(/<saml:Assertion\b.*<\/saml:Assertion>/s, (assertion) =>
    tag(
      'saml:EncryptedAssertion',
      {},
      tag(
        'xenc:EncryptedData',
        { 'xmlns:xenc': XMLENC, Type: `${XMLENC}Element` },
        method((gcm ? XMLENC11 : XMLENC) + cipher),
        tag('ds:KeyInfo', { 'xmlns:ds': DSIG }, encryptedKey),
        data(gcm ? inGcm(assertion, key) : inCbc(assertion, key)),
      ),
    ),
  );
}

/** Reads AES-GCM under RSA-OAEP only, which is all that Stile should send. */
export function decryptAssertion(encrypted: Element, privateKey: KeyObject): string {
  const algorithm = attributeOf(first(encrypted, 'EncryptionMethod'), 'Algorithm') ?? '';
  demand(algorithm.endsWith('-gcm'), `the assertion is encrypted with ${algorithm}`);
  const encryptedKey = first(encrypted, 'EncryptedKey');
  const digest = attributeOf(first(encryptedKey, 'DigestMethod'), 'Algorithm');
  const key = privateDecrypt(
    { key: privateKey, oaepHash: digest?.split('#')[1] ?? 'sha1' },
    Buffer.from(textOf(encryptedKey, 'CipherValue') ?? '', 'base64'),
  );
  const value = all(encrypted, 'CipherValue').find(
    (one) => one !== first(encryptedKey, 'CipherValue'),
  );
  const bytes = Buffer.from(value?.textContent ?? '', 'base64');
  const decipher = createDecipheriv(gcmFor(key), key, bytes.subarray(0, 12));
  decipher.setAuthTag(bytes.subarray(-16));
  return Buffer.concat([decipher.update(bytes.subarray(12, -16)), decipher.final()]).toString();
}

function gcmFor(key: Buffer): 'aes-128-gcm' | 'aes-256-gcm' {
  return key.length === 16 ? 'aes-128-gcm' : 'aes-256-gcm';
}

function inGcm(text: string, key: Buffer): Buffer {
  const iv = randomBytes(12);
  const cipher = createCipheriv(gcmFor(key), key, iv);
  return Buffer.concat([iv, cipher.update(text), cipher.final(), cipher.getAuthTag()]);
}

function inCbc(text: string, key: Buffer): Buffer {
  const iv = randomBytes(16);
  const cipher = createCipheriv(`aes-${key.length * 8}-cbc`, key, iv);
  return Buffer.concat([iv, cipher.update(text), cipher.final()]);
}
