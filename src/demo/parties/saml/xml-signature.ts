import { sign, type BinaryLike, type KeyObject } from 'node:crypto';
import { SignedXml, type SignatureAlgorithm } from 'xml-crypto';
import type { Credentials } from '../credentials.ts';
import { demand } from '../party.ts';
import { all, attributeOf, DSIG, parseXml } from './xml.ts';

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const DIGESTS = {
  sha1: `${DSIG}sha1`,
  sha256: 'http://www.w3.org/2001/04/xmlenc#sha256',
  sha512: 'http://www.w3.org/2001/04/xmlenc#sha512',
};

export interface Signing {
  credentials: Credentials;
  hash?: keyof typeof DIGESTS;
  keyInfo?: boolean;
}

export function algorithmOf({ credentials, hash = 'sha256' }: Signing): string {
  if (credentials.privateKey.asymmetricKeyType === 'ec') return `${MORE}ecdsa-${hash}`;
  return `${hash === 'sha1' ? DSIG : MORE}rsa-${hash}`;
}

export function signatureOver(text: string, { credentials, hash = 'sha256' }: Signing): string {
  const key: { key: KeyObject; dsaEncoding: 'ieee-p1363' } = {
    key: credentials.privateKey,
    dsaEncoding: 'ieee-p1363',
  };
  return sign(hash, Buffer.from(text), key).toString('base64');
}

/** Signs the first element of this local name, and puts the signature after its Issuer. */
export function signXml(xml: string, elementName: string, signing: Signing): string {
  const element = `(//*[local-name()='${elementName}'])[1]`;
  const signatureAlgorithm = algorithmOf(signing);
  const signer = new SignedXml({
    privateKey: signing.credentials.privateKey,
    publicCert: signing.keyInfo === false ? undefined : signing.credentials.certificate,
    canonicalizationAlgorithm: EXCLUSIVE,
    signatureAlgorithm,
  });
  // xml-crypto has no ECDSA of its own.
  signer.SignatureAlgorithms[signatureAlgorithm] = class implements SignatureAlgorithm {
    getAlgorithmName = (): string => signatureAlgorithm;
    getSignature = (signedInfo: BinaryLike): string => {
      demand(typeof signedInfo === 'string', 'SignedInfo is not text');
      return signatureOver(signedInfo, signing);
    };
    verifySignature = (): boolean => false;
  };
  signer.addReference({
    xpath: element,
    transforms: [`${DSIG}enveloped-signature`, EXCLUSIVE],
    digestAlgorithm: DIGESTS[signing.hash ?? 'sha256'],
  });
  signer.computeSignature(xml, {
    prefix: 'ds',
    location: { reference: `${element}/*[local-name()='Issuer']`, action: 'after' },
  });
  return signer.getSignedXml();
}

/** The root of `xml` as it was signed. Throws unless one of the certificates signed it. */
export function signedRoot(xml: string, certificates: string[]): Element {
  const root = parseXml(xml);
  const signature = all(root, 'Signature').find(({ parentNode }) => parentNode === root);
  demand(signature, `the ${root.localName} is not signed`);
  const signed = certificates.map((one) => signedBy(one, xml, signature)).find(Boolean);
  demand(signed, `the signature on the ${root.localName} is not by a key in Stile's metadata`);
  const element = parseXml(signed);
  demand(attributeOf(element, 'ID') === attributeOf(root, 'ID'), 'something else was signed');
  return element;
}

function signedBy(publicCert: string, xml: string, signature: Element): string | undefined {
  const verifier = new SignedXml({ publicCert });
  verifier.loadSignature(signature);
  try {
    return verifier.checkSignature(xml) ? verifier.getSignedReferences()[0] : undefined;
  } catch {
    return undefined;
  }
}
