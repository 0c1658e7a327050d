import { createHash, sign } from 'node:crypto';
import type { Key } from '../../platform/keys/key-ring.ts';
import { ENVELOPED, RSA_SHA256, SHA256 } from './algorithms.ts';
import { EXCLUSIVE } from './canonical.ts';
import { tag, write, type Tag } from './write.ts';

/** Adds an enveloped signature to a message or assertion, after its Issuer. */
export function signed(message: Tag, key: Key): Tag {
  const signedInfo = signedInfoFor(message);
  const value = sign('sha256', Buffer.from(write(signedInfo)), key.privateKey);
  const certificate = key.certificate.replace(/-----[A-Z ]+-----|\s/g, '');
  const signature = tag(
    'ds:Signature',
    {},
    signedInfo,
    tag('ds:SignatureValue', {}, value.toString('base64')),
    tag('ds:KeyInfo', {}, tag('ds:X509Data', {}, tag('ds:X509Certificate', {}, certificate))),
  );
  return { ...message, content: message.content.toSpliced(1, 0, signature) };
}

function signedInfoFor(message: Tag): Tag {
  const transforms = [ENVELOPED, EXCLUSIVE].map((Algorithm) => tag('ds:Transform', { Algorithm }));
  return tag(
    'ds:SignedInfo',
    {},
    tag('ds:CanonicalizationMethod', { Algorithm: EXCLUSIVE }),
    tag('ds:SignatureMethod', { Algorithm: RSA_SHA256 }),
    tag(
      'ds:Reference',
      { URI: `#${String(message.attributes.ID)}` },
      tag('ds:Transforms', {}, ...transforms),
      tag('ds:DigestMethod', { Algorithm: SHA256 }),
      tag('ds:DigestValue', {}, createHash('sha256').update(write(message)).digest('base64')),
    ),
  );
}
