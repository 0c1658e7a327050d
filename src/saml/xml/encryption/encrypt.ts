import { publicEncrypt, type KeyObject } from 'node:crypto';
import { NAMESPACES } from '../names.ts';
import { tag, writeForSending, type Tag, type Written } from '../write.ts';
import { encipher } from './aes.ts';
import { CIPHERS, KEY_TRANSPORTS, uriOf, type EncryptionMethod } from './methods.ts';

export interface RecipientKey {
  /** Base64 DER, by which a service with several keys finds the right one. */
  certificate: string;
  publicKey: KeyObject;
  /** Of each kind, the best of these is used. If there is none, it is the best that Stile has. */
  methods: EncryptionMethod[];
}

export function encrypted(assertion: Written, recipient: RecipientKey): Tag {
  const isListed = (method: EncryptionMethod): boolean => recipient.methods.includes(method);
  const cipher = CIPHERS.find(isListed) ?? CIPHERS[0];
  const transport = KEY_TRANSPORTS.find(isListed) ?? KEY_TRANSPORTS[0];
  const { key, data } = encipher(cipher, writeForSending(assertion));
  return tag(
    'saml:EncryptedAssertion',
    {},
    tag(
      'xenc:EncryptedData',
      { Type: `${NAMESPACES.xenc}Element` },
      tag('xenc:EncryptionMethod', { Algorithm: uriOf(cipher) }),
      tag('ds:KeyInfo', {}, encryptedKey(key, transport, recipient)),
      cipherData(data),
    ),
  );
}

/** OAEP with SHA-1 is what every service reads, and does not rest on resistance to collisions. */
function encryptedKey(key: Buffer, transport: EncryptionMethod, recipient: RecipientKey): Tag {
  const digest = tag('ds:DigestMethod', { Algorithm: `${NAMESPACES.ds}sha1` });
  const certificate = tag('ds:X509Certificate', {}, recipient.certificate);
  return tag(
    'xenc:EncryptedKey',
    {},
    tag('xenc:EncryptionMethod', { Algorithm: uriOf(transport) }, digest),
    tag('ds:KeyInfo', {}, tag('ds:X509Data', {}, certificate)),
    cipherData(publicEncrypt({ key: recipient.publicKey, oaepHash: 'sha1' }, key)),
  );
}

function cipherData(bytes: Buffer): Tag {
  return tag('xenc:CipherData', {}, tag('xenc:CipherValue', {}, bytes.toString('base64')));
}
