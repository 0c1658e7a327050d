import {
  constants,
  createHash,
  verify,
  X509Certificate,
  type DSAEncoding,
  type KeyObject,
  type SigningOptions,
} from 'node:crypto';
import { BadMessage, quoted } from './bad-message.ts';
import { NAMESPACES } from './names.ts';

const { ds: DSIG, xenc: XENC } = NAMESPACES;
const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';

export const RSA_SHA256 = `${MORE}rsa-sha256`;
export const SHA256 = `${XENC}sha256`;
export const ENVELOPED = `${DSIG}enveloped-signature`;
export const EXCLUSIVE = NAMESPACES.ec;

/** For signatures and for OAEP. SHA-384 has a name in each of the two standards. */
export const DIGESTS = new Map<string | undefined, string>([
  [`${DSIG}sha1`, 'sha1'],
  [SHA256, 'sha256'],
  [`${MORE}sha384`, 'sha384'],
  [`${XENC}sha384`, 'sha384'],
  [`${XENC}sha512`, 'sha512'],
]);

interface SignatureMethod extends SigningOptions {
  keyType: 'rsa' | 'ec';
  hash: string;
}

export const SIGNATURE_METHODS = new Map<string | undefined, SignatureMethod>([
  [`${DSIG}rsa-sha1`, { keyType: 'rsa', hash: 'sha1' }],
  [RSA_SHA256, { keyType: 'rsa', hash: 'sha256' }],
  [`${MORE}rsa-sha384`, { keyType: 'rsa', hash: 'sha384' }],
  [`${MORE}rsa-sha512`, { keyType: 'rsa', hash: 'sha512' }],
  [
    'http://www.w3.org/2007/05/xmldsig-more#sha256-rsa-MGF1',
    { keyType: 'rsa', hash: 'sha256', padding: constants.RSA_PKCS1_PSS_PADDING },
  ],
  [`${MORE}ecdsa-sha1`, { keyType: 'ec', hash: 'sha1' }],
  [`${MORE}ecdsa-sha256`, { keyType: 'ec', hash: 'sha256' }],
  [`${MORE}ecdsa-sha384`, { keyType: 'ec', hash: 'sha384' }],
  [`${MORE}ecdsa-sha512`, { keyType: 'ec', hash: 'sha512' }],
]);

/** `where` is the element or parameter that names the algorithm. */
export function meaningOf<Meaning>(
  known: Map<string | undefined, Meaning>,
  algorithm: string | undefined,
  where: string,
): Meaning {
  const meaning = known.get(algorithm);
  if (meaning !== undefined) return meaning;
  const kind = where === 'Transform' ? 'transform' : 'algorithm';
  throw new BadMessage(`unsupported ${where}: the unknown ${kind} ${quoted(algorithm)}`);
}

export function isSha1(algorithm: string | undefined): boolean {
  return (SIGNATURE_METHODS.get(algorithm)?.hash ?? DIGESTS.get(algorithm)) === 'sha1';
}

/** The keys in a party's metadata, and what the operator lets it sign with. */
export interface Signer {
  signingCertificates: string[];
  allowSha1: boolean;
}

/** Whose signature counts. A key that a document brings along is never looked at. */
export interface TrustedKeys {
  keys: KeyObject[];
  /** Ends the cause "the signature was not made by a key in". */
  source: string;
  /** Those that the keys came from, to name in a refusal. */
  certificates?: string[];
  allowSha1: boolean;
}

export function keysOf({ signingCertificates, allowSha1 }: Signer): TrustedKeys {
  const keys = signingCertificates.flatMap((certificate) => publicKeyOf(certificate) ?? []);
  return { keys, source: "its sender's metadata", certificates: signingCertificates, allowSha1 };
}

/** As `openssl x509 -fingerprint -sha256` prints it. */
export function fingerprintOf(certificate: string): string {
  const hex = createHash('sha256').update(certificate, 'base64').digest('hex');
  return hex.toUpperCase().replace(/..(?!$)/g, '$&:');
}

export function checkHashAllowed(hash: string, { allowSha1 }: TrustedKeys): void {
  if (hash === 'sha1' && !allowSha1) {
    throw new BadMessage('the signature uses SHA-1, and allowSha1 is not set for its signer');
  }
}

/** Returns the key that made the signature. */
export function checkSignatureValue(
  { bytes, method, value }: { bytes: Buffer; method: SignatureMethod; value: Buffer },
  trusted: TrustedKeys,
  ecdsaEncodings: DSAEncoding[] = ['ieee-p1363'],
): KeyObject {
  const { hash, keyType, padding } = method;
  checkHashAllowed(hash, trusted);
  const madeWith = (key: KeyObject, dsaEncoding: DSAEncoding): boolean => {
    try {
      // Node throws and catches an error of its own for a key that comes with options.
      const isPlainRsa = keyType === 'rsa' && padding === undefined;
      return verify(hash, bytes, isPlainRsa ? key : { key, padding, dsaEncoding }, value);
    } catch {
      return false;
    }
  };
  const key = trusted.keys
    .filter(({ asymmetricKeyType }) => asymmetricKeyType === keyType)
    .find((one) => ecdsaEncodings.some((encoding) => madeWith(one, encoding)));
  if (key) return key;
  throw new BadMessage(`the signature was not made by a key in ${trusted.source}`, {
    check: 'wrong-key',
    values: { expected: trusted.certificates?.map(fingerprintOf).join(' ') },
  });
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
