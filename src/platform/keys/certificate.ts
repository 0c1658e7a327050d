import { createPublicKey, webcrypto, X509Certificate, type KeyObject } from 'node:crypto';
import { DAY } from '../clock.ts';

const LIFETIME = 3650 * DAY;
const CURVES: Record<string, string> = {
  prime256v1: 'P-256',
  secp384r1: 'P-384',
  secp521r1: 'P-521',
};

/** PEM. In SAML metadata a certificate is only the wrapping of a key, so it lasts ten years. */
export async function selfSignedCertificate(
  privateKey: KeyObject,
  commonName: string,
  now = Date.now(),
): Promise<string> {
  await import('reflect-metadata');
  const { X509CertificateGenerator } = await import('@peculiar/x509');

  const namedCurve = CURVES[privateKey.asymmetricKeyDetails?.namedCurve ?? ''];
  const algorithm = {
    name: namedCurve ? 'ECDSA' : 'RSASSA-PKCS1-v1_5',
    namedCurve,
    hash: 'SHA-256',
  };
  const pkcs8 = privateKey.export({ type: 'pkcs8', format: 'der' });
  const spki = createPublicKey(privateKey).export({ type: 'spki', format: 'der' });

  const certificate = await X509CertificateGenerator.createSelfSigned({
    name: [{ CN: [commonName] }],
    notBefore: new Date(now - DAY),
    notAfter: new Date(now + LIFETIME),
    signingAlgorithm: algorithm,
    keys: {
      privateKey: await webcrypto.subtle.importKey('pkcs8', pkcs8, algorithm, false, ['sign']),
      publicKey: await webcrypto.subtle.importKey('spki', spki, algorithm, true, ['verify']),
    },
  });
  return certificate.toString('pem');
}

export function expiryOf(certificate: string): number {
  return Date.parse(new X509Certificate(certificate).validTo);
}

export function daysLeft(certificate: string, now: number): number {
  return Math.floor((expiryOf(certificate) - now) / DAY);
}
