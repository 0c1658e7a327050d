import { createHash } from 'node:crypto';
import { checkSignatureValue, digestHash, ENVELOPED, type Signer } from './algorithms.ts';
import { BadMessage, quoted } from './bad-message.ts';
import { canonical } from './canonical.ts';
import { attribute, child, children, parse, requiredChild, textOf } from './read.ts';

export function hasSignature(element: Element): boolean {
  return child(element, 'ds:Signature') !== undefined;
}

/**
 * Verifies the one kind of signature that SAML allows: enveloped, with one reference, to the
 * element that holds it. Nothing is looked up by ID, so there is nothing for wrapping to misdirect.
 *
 * Returns the element parsed anew from the very bytes that were signed. Read from that one only.
 */
export function verified(element: Element, signer: Signer): Element {
  const signature = child(element, 'ds:Signature');
  if (!signature) throw new BadMessage(`the ${element.localName} is not signed`);
  const reference = requiredChild(verifiedSignedInfo(signature, signer), 'ds:Reference');
  checkTarget(reference, element);

  element.removeChild(signature);
  const signedBytes = canonical(element, canonicalisationOf(reference));
  checkDigest(reference, signedBytes, signer);
  return parse(signedBytes);
}

function verifiedSignedInfo(signature: Element, signer: Signer): Element {
  const signedInfo = requiredChild(signature, 'ds:SignedInfo');
  const text = canonical(signedInfo, requiredChild(signedInfo, 'ds:CanonicalizationMethod'));
  const algorithm = attribute(requiredChild(signedInfo, 'ds:SignatureMethod'), 'Algorithm');
  const base64 = textOf(requiredChild(signature, 'ds:SignatureValue'));
  checkSignatureValue({ text, algorithm, base64 }, signer);
  return parse(text);
}

function checkTarget(reference: Element, element: Element): void {
  const id = attribute(element, 'ID');
  const target = attribute(reference, 'URI');
  if (id === undefined || target !== `#${id}`) {
    throw new BadMessage(
      `the signature covers ${quoted(target)}, not the ${element.localName} that holds it`,
    );
  }
}

function canonicalisationOf(reference: Element): Element | undefined {
  const [first, second, third] = children(child(reference, 'ds:Transforms'), 'ds:Transform');
  if (attribute(first, 'Algorithm') !== ENVELOPED || third) {
    throw new BadMessage('the signature has other transforms than those of an enveloped one');
  }
  return second;
}

function checkDigest(reference: Element, signedBytes: string, signer: Signer): void {
  const hash = digestHash(attribute(child(reference, 'ds:DigestMethod'), 'Algorithm'), signer);
  const signedDigest = Buffer.from(textOf(requiredChild(reference, 'ds:DigestValue')), 'base64');
  if (!createHash(hash).update(signedBytes).digest().equals(signedDigest)) {
    throw new BadMessage('the signature does not match: the message was changed after signing');
  }
}
