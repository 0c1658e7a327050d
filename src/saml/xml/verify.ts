import { messageOf, Problem } from '../../platform/problem.ts';
import { BadXml } from '../../platform/xml/bad-xml.ts';
import { collected } from '../../platform/xml/canonical.ts';
import { withNodeOf } from '../../platform/xml/parse.ts';
import { fingerprintOf, isSha1, keysOf, type Signer } from './algorithms.ts';
import { BadMessage, quoted } from './bad-message.ts';
import { verifyAndRemoveSignature } from './enveloped-signature.ts';
import { attribute, child, descendants, is, parse, textOf, type Element } from './read.ts';

/** Twice the largest message, since that form repeats a namespace wherever it is used. */
const MAX_CANONICAL_KB = 1024;

export function hasSignature(element: Element): boolean {
  return child(element, 'ds:Signature') !== undefined;
}

/** What the signature claims, before it is verified. */
export function signatureUsesSha1(element: Element): boolean {
  const signedInfo = child(child(element, 'ds:Signature'), 'ds:SignedInfo');
  return descendants(signedInfo).some((method) => isSha1(attribute(method, 'Algorithm')));
}

/** Returns the element parsed anew from the very bytes that were signed. Read from that one only. */
export function verified(element: Element, signer: Signer): Element {
  try {
    const signedBytes = withNodeOf(element, (node) =>
      collected((sink) => verifyAndRemoveSignature(node, keysOf(signer), sink)),
    );
    checkUnsignedParts(element);
    if (signedBytes.length > MAX_CANONICAL_KB * 1024) {
      throw new BadMessage(`what was signed is over ${MAX_CANONICAL_KB} KB in canonical form`);
    }
    return parse(signedBytes);
  } catch (error) {
    if (error instanceof BadMessage && error.finding.check === 'wrong-key') {
      error.finding.values = { ...error.finding.values, received: claimedCertificate(element) };
    }
    // A limit gets no page of its own here, which would tell that a changed ciphertext had parsed.
    const isRefusal = error instanceof BadXml || error instanceof Problem;
    throw isRefusal
      ? new BadMessage(`the signature cannot be checked: ${messageOf(error)}`)
      : error;
  }
}

/** Anyone can put any certificate there. It only tells the operator which one to ask about. */
function claimedCertificate(element: Element): string | undefined {
  const keyInfo = child(child(element, 'ds:Signature'), 'ds:KeyInfo');
  const certificate = descendants(keyInfo).find((part) => is(part, 'ds:X509Certificate'));
  return certificate && fingerprintOf(textOf(certificate));
}

/** Nothing is read from these, but no message should pass here that other verifiers refuse. */
function checkUnsignedParts(signed: Element): void {
  const { root } = signed;
  const elements = [root, ...descendants(root)];
  checkOrder(child(signed, 'ds:Signature'));
  checkIdsUnique(elements);
  checkNamespacesAbsolute(elements);
}

function checkOrder(signature: Element | undefined): void {
  const misplaced = signature?.children.find((part, position) => {
    if (position === 0) return !is(part, 'ds:SignedInfo');
    if (position === 1) return !is(part, 'ds:SignatureValue');
    return !is(part, 'ds:Object') && !(position === 2 && is(part, 'ds:KeyInfo'));
  });
  if (misplaced)
    throw new BadMessage(`the Signature has ${quoted(misplaced.tagName)} out of place`);
}

function checkIdsUnique(elements: Element[]): void {
  const seen = new Set<string>();
  for (const { attributes } of elements) {
    for (const { prefix, localName, value } of attributes) {
      const isId = prefix === 'xml' ? localName === 'id' : ['ID', 'Id'].includes(localName);
      if (!isId) continue;
      if (seen.has(value)) throw new BadMessage(`the ID ${quoted(value)} is used twice`);
      seen.add(value);
    }
  }
}

/** Canonical XML is not defined for a document with a relative one. */
function checkNamespacesAbsolute(elements: Element[]): void {
  for (const [, uri] of elements.flatMap(({ declarations }) => declarations)) {
    if (uri !== '' && !/^[a-z][a-z\d+.-]*:/i.test(uri)) {
      throw new BadMessage(`the namespace ${quoted(uri)} is not an absolute URI`);
    }
  }
}
