import {
  constants,
  verify,
  X509Certificate,
  type KeyObject,
  type SigningOptions,
} from 'node:crypto';
import { BadMessage, quoted } from './bad-message.ts';

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const XENC = 'http://www.w3.org/2001/04/xmlenc#';

export const RSA_SHA256 = `${MORE}rsa-sha256`;
export const SHA256 = `${XENC}sha256`;
export const ENVELOPED = `${DSIG}enveloped-signature`;

/** The keys in a party's metadata, and what the operator lets it sign with. */
export interface Signer {
  signingCertificates: string[];
  allowSha1: boolean;
}

interface Scheme {
  keyType: string;
  encodings: SigningOptions[];
}

const RSA: Scheme = { keyType: 'rsa', encodings: [{}] };
const PSS: Scheme = { keyType: 'rsa', encodings: [{ padding: constants.RSA_PKCS1_PSS_PADDING }] };
// The Redirect binding does not say how an ECDSA signature is encoded, and both ways are in use.
const ECDSA: Scheme = {
  keyType: 'ec',
  encodings: [{ dsaEncoding: 'ieee-p1363' }, { dsaEncoding: 'der' }],
};

const SIGNATURE_METHODS = new Map<string | undefined, Scheme & { hash: string }>([
  [`${DSIG}rsa-sha1`, { ...RSA, hash: 'sha1' }],
  [RSA_SHA256, { ...RSA, hash: 'sha256' }],
  [`${MORE}rsa-sha384`, { ...RSA, hash: 'sha384' }],
  [`${MORE}rsa-sha512`, { ...RSA, hash: 'sha512' }],
  ['http://www.w3.org/2007/05/xmldsig-more#sha256-rsa-MGF1', { ...PSS, hash: 'sha256' }],
  [`${MORE}ecdsa-sha1`, { ...ECDSA, hash: 'sha1' }],
  [`${MORE}ecdsa-sha256`, { ...ECDSA, hash: 'sha256' }],
  [`${MORE}ecdsa-sha384`, { ...ECDSA, hash: 'sha384' }],
  [`${MORE}ecdsa-sha512`, { ...ECDSA, hash: 'sha512' }],
]);

const DIGEST_METHODS = new Map<string | undefined, { hash: string }>([
  [`${DSIG}sha1`, { hash: 'sha1' }],
  [SHA256, { hash: 'sha256' }],
  [`${MORE}sha384`, { hash: 'sha384' }],
  [`${XENC}sha512`, { hash: 'sha512' }],
]);

function allowed<Method extends { hash: string }>(
  methods: Map<string | undefined, Method>,
  algorithm: string | undefined,
  signer: Signer,
): Method {
  const method = methods.get(algorithm);
  if (!method)
    throw new BadMessage(`the signature uses the unknown algorithm ${quoted(algorithm)}`);
  if (method.hash === 'sha1' && !signer.allowSha1) {
    throw new BadMessage('the signature uses SHA-1, and allowSha1 is not set for its sender');
  }
  return method;
}

export function digestHash(algorithm: string | undefined, signer: Signer): string {
  return allowed(DIGEST_METHODS, algorithm, signer).hash;
}

/** A key that a message brings along is never looked at. */
export function checkSignatureValue(
  signed: { text: string; algorithm: string | undefined; base64: string },
  signer: Signer,
): void {
  const { hash, keyType, encodings } = allowed(SIGNATURE_METHODS, signed.algorithm, signer);
  const bytes = Buffer.from(signed.text);
  const signature = Buffer.from(signed.base64, 'base64');
  const madeWith = (key: KeyObject | undefined): boolean =>
    key?.asymmetricKeyType === keyType &&
    encodings.some((encoding) => {
      try {
        return verify(hash, bytes, { key, ...encoding }, signature);
      } catch {
        return false;
      }
    });
  if (!signer.signingCertificates.some((certificate) => madeWith(publicKeyOf(certificate)))) {
    throw new BadMessage("the signature was not made by a key in its sender's metadata");
  }
}

const KEYS_KEPT = 2000;
const publicKeys = new Map<string, KeyObject>();

/** A certificate in metadata only carries a key: its dates and issuer mean nothing. */
export function publicKeyOf(certificate: string): KeyObject | undefined {
  if (!publicKeys.has(certificate)) {
    if (publicKeys.size >= KEYS_KEPT) publicKeys.clear();
    try {
      publicKeys.set(
        certificate,
        new X509Certificate(Buffer.from(certificate, 'base64')).publicKey,
      );
    } catch {
      return undefined;
    }
  }
  return publicKeys.get(certificate);
}
