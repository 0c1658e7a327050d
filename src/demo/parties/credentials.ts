import { generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import { selfSignedCertificate } from '../../platform/keys/certificate.ts';

const generate = promisify(generateKeyPair);

export interface Credentials {
  privateKey: KeyObject;
  /** PEM. */
  certificate: string;
}

export async function newCredentials(name: string, type: 'rsa' | 'ec'): Promise<Credentials> {
  const { privateKey } = await (type === 'rsa'
    ? generate('rsa', { modulusLength: 2048 })
    : generate('ec', { namedCurve: 'P-256' }));
  return { privateKey, certificate: await selfSignedCertificate(privateKey, name) };
}
