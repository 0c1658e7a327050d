import { createHash, type KeyObject } from 'node:crypto';
import type { XmlElement } from 'libxml2-wasm';
import { asDocument, writeCanonical, type Sink } from '../../platform/xml/canonical.ts';
import { withTree } from '../../platform/xml/tree.ts';
import {
  checkHashAllowed,
  checkSignatureValue,
  SIGNATURE_METHODS,
  type TrustedKeys,
} from './algorithms.ts';
import { BadMessage, quoted } from './bad-message.ts';
import {
  algorithm,
  bytesIn,
  canonicalSignedInfo,
  only,
  referenceIn,
  type Reference,
} from './signed-info.ts';
import { attribute, select } from './xpath.ts';

/**
 * The one signature check, for messages and metadata. It accepts the one kind of signature that
 * SAML allows: enveloped, with one reference, to the element that holds it. Nothing is looked up
 * by ID, so there is nothing for wrapping to misdirect.
 *
 * The Signature is taken out of the tree, so all that is left in the element was signed. `sink`
 * gets the bytes that are digested, which count only if this returns.
 */
export function verifyAndRemoveSignature(
  element: XmlElement,
  trusted: TrustedKeys,
  sink?: Sink,
): { key: KeyObject; usesSha1: boolean } {
  if (select(element, 'ds:Signature').length === 0) {
    throw new BadMessage(`the ${element.name} is not signed`);
  }
  const signature = only(element, 'ds:Signature');
  const bytes = canonicalSignedInfo(only(signature, 'ds:SignedInfo'));
  const { method, reference } = withTree(bytes, (signedInfo) => ({
    method: algorithm(only(signedInfo, 'ds:SignatureMethod'), SIGNATURE_METHODS),
    reference: referenceIn(signedInfo),
  }));
  const value = bytesIn(only(signature, 'ds:SignatureValue'));
  const key = checkSignatureValue({ bytes, method, value }, trusted);
  checkHashAllowed(reference.hash, trusted);
  checkTarget(element, reference);

  signature.remove();
  checkDigest(element, reference, sink);
  return { key, usesSha1: [method.hash, reference.hash].includes('sha1') };
}

/** The empty URI means the whole document. */
function checkTarget(element: XmlElement, { uri }: Reference): void {
  const id = attribute(element, 'ID');
  if ((id && uri === `#${id}`) || (uri === '' && !element.parent)) return;
  const whole = element.parent ? 'element' : 'document';
  throw new BadMessage(
    `the signature does not cover the whole ${whole}: ` +
      `it covers ${quoted(uri)}, not the ${element.name} that holds it`,
  );
}

function checkDigest(element: XmlElement, reference: Reference, sink: Sink | undefined): void {
  const digest = createHash(reference.hash);
  writeReferenced(element, reference, (piece) => {
    digest.update(piece);
    sink?.(piece);
  });
  if (!digest.digest().equals(reference.digest)) {
    throw new BadMessage(
      `the signature does not match: the ${element.name} was changed after signing`,
    );
  }
}

function writeReferenced(element: XmlElement, reference: Reference, sink: Sink): void {
  const { uri, canonicalisation } = reference;
  const write = (root: XmlElement): void => writeCanonical(root, canonicalisation, sink);
  if (element.parent) {
    withTree(asDocument(element, canonicalisation), write);
    return;
  }
  if (uri !== '') for (const outside of element.find('/processing-instruction()')) outside.remove();
  write(element);
}
