import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { selfSignedCertificate } from './certificate.ts';
import { keyOf, type Key } from './stored-keys.ts';

const FEWEST_BITS = 2048;

/** A key that an operator brings along. An expired certificate will do: peers trust the key in it. */
export async function importedKey(
  keyFile: Buffer,
  certificateFile: Buffer | undefined,
  now: number,
): Promise<Key> {
  const privateKey = readPrivateKey(keyFile);
  const bits = privateKey.asymmetricKeyDetails?.modulusLength ?? 0;
  if (privateKey.asymmetricKeyType !== 'rsa' || bits < FEWEST_BITS) {
    throw new Error(`Stile's own keys must be RSA, of ${FEWEST_BITS} bits or more.`);
  }
  // One file often holds both.
  const given = certificateFile ?? (keyFile.includes('BEGIN CERTIFICATE') ? keyFile : undefined);
  if (!given) return keyOf(privateKey, await selfSignedCertificate(privateKey, 'Stile', now));

  const certificate = readCertificate(given);
  if (!certificate.checkPrivateKey(privateKey))
    throw new Error('The certificate is for another key.');
  return keyOf(privateKey, certificate.toString());
}

function readPrivateKey(file: Buffer): KeyObject {
  if (file.includes('ENCRYPTED')) {
    throw new Error('The key has a passphrase. Remove it first: openssl pkey -in KEY -out PLAIN');
  }
  try {
    return createPrivateKey(file);
  } catch (error) {
    throw new Error('The key file holds no private key in PEM.', { cause: error });
  }
}

function readCertificate(file: Buffer): X509Certificate {
  try {
    return new X509Certificate(file);
  } catch (error) {
    throw new Error('The certificate file holds no certificate in PEM or DER.', { cause: error });
  }
}
