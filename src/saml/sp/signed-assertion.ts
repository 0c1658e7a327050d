import type { Key } from '../../platform/keys/key-ring.ts';
import type { Signer } from '../xml/algorithms.ts';
import { BadMessage } from '../xml/bad-message.ts';
import { decrypted } from '../xml/encryption/decrypt.ts';
import { is, type Element } from '../xml/read.ts';
import type { Received } from '../xml/receive.ts';
import { verified } from '../xml/verify.ts';

/**
 * The one assertion of a Response, parsed from bytes that home signed. Only the outermost
 * signature is verified: it covers all within it, and if it fails there is no second try.
 */
export function signedAssertion(received: Received, home: Signer, keys: readonly Key[]): Element {
  const sent = onlyAssertion(received.unverified);
  const found = received.isSigned ? onlyAssertion(received.verify(home)) : sent;
  const assertion = is(found, 'saml:Assertion') ? found : decryptedAssertion(found, keys);
  return received.isSigned ? assertion : verified(assertion, home);
}

/** An assertion's own Advice may hold others. Its signature covers them, and they are not read. */
function assertionsWithin(element: Element, found: Element[] = []): Element[] {
  for (const inner of element.children) {
    if (is(inner, 'saml:Assertion') || is(inner, 'saml:EncryptedAssertion')) found.push(inner);
    if (!is(inner, 'saml:Advice') || !is(element, 'saml:Assertion')) assertionsWithin(inner, found);
  }
  return found;
}

/** Counts them at any depth, as every form of signature wrapping hides a second one somewhere. */
function onlyAssertion(response: Element): Element {
  const [assertion, another] = assertionsWithin(response);
  if (another) throw new BadMessage('the Response holds more than one assertion');
  if (assertion?.parentNode !== response) throw new BadMessage('the Response holds no assertion');
  return assertion;
}

function decryptedAssertion(envelope: Element, keys: readonly Key[]): Element {
  const assertion = decrypted(envelope, keys);
  if (assertionsWithin(assertion).length > 0) {
    throw new BadMessage('the Response holds more than one assertion');
  }
  return assertion;
}
