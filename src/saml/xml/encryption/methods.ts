import { NAMESPACES } from '../names.ts';

const { xenc: XENC, xenc11: XENC11 } = NAMESPACES;

/** By the ends of their URIs, the most wanted first. Triple DES is broken, and left out. */
export const CIPHERS = ['aes256-gcm', 'aes128-gcm', 'aes256-cbc', 'aes128-cbc'] as const;
/** So is RSA 1.5. */
export const KEY_TRANSPORTS = ['rsa-oaep-mgf1p', 'rsa-oaep'] as const;

export type Cipher = (typeof CIPHERS)[number];
export type EncryptionMethod = Cipher | (typeof KEY_TRANSPORTS)[number];

const METHODS = [...CIPHERS, ...KEY_TRANSPORTS];

export function uriOf(method: EncryptionMethod): string {
  return (method.endsWith('-gcm') || method === 'rsa-oaep' ? XENC11 : XENC) + method;
}

export function methodNamed(uri: string | undefined): EncryptionMethod | undefined {
  return METHODS.find((method) => uriOf(method) === uri);
}

export const ENCRYPTION_METHODS = METHODS.map(uriOf);
