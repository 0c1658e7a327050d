import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { Cipher } from './methods.ts';

const BLOCK = 16;
const GCM_IV = 12;
const GCM_TAG = 16;

/** Under a new key. The data is laid out as XML Encryption has it: IV, ciphertext, and GCM's tag. */
export function encipher(cipher: Cipher, text: string): { key: Buffer; data: Buffer } {
  const key = randomBytes(bitsOf(cipher) / 8);
  if (cipher.endsWith('-cbc')) {
    const iv = randomBytes(BLOCK);
    const cbc = createCipheriv(`aes-${bitsOf(cipher)}-cbc`, key, iv);
    return { key, data: Buffer.concat([iv, cbc.update(text), cbc.final()]) };
  }
  const iv = randomBytes(GCM_IV);
  const gcm = createCipheriv(`aes-${bitsOf(cipher)}-gcm` as const, key, iv);
  return { key, data: Buffer.concat([iv, gcm.update(text), gcm.final(), gcm.getAuthTag()]) };
}

export function decipher(cipher: Cipher, key: Buffer, data: Buffer): Buffer {
  if (cipher.endsWith('-cbc')) {
    const cbc = createDecipheriv(`aes-${bitsOf(cipher)}-cbc`, key, data.subarray(0, BLOCK));
    cbc.setAutoPadding(false);
    return unpadded(Buffer.concat([cbc.update(data.subarray(BLOCK)), cbc.final()]));
  }
  const iv = data.subarray(0, GCM_IV);
  const gcm = createDecipheriv(`aes-${bitsOf(cipher)}-gcm` as const, key, iv, {
    authTagLength: GCM_TAG,
  });
  gcm.setAuthTag(data.subarray(-GCM_TAG));
  return Buffer.concat([gcm.update(data.subarray(GCM_IV, -GCM_TAG)), gcm.final()]);
}

function bitsOf(cipher: Cipher): 128 | 256 {
  return cipher.startsWith('aes128') ? 128 : 256;
}

/** Only the last byte of the padding is prescribed, and Java fills the others at random. */
function unpadded(padded: Buffer): Buffer {
  const length = padded.at(-1) ?? 0;
  if (length < 1 || length > BLOCK) throw new Error('its padding is wrong');
  return padded.subarray(0, -length);
}
