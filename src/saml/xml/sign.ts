import { createHash, sign } from 'node:crypto';
import type { Key } from '../../platform/keys/key-ring.ts';
import { ENVELOPED, EXCLUSIVE, RSA_SHA256, SHA256 } from './algorithms.ts';
import { tag, write, type Tag, type Written } from './write.ts';

const END_OF_ISSUER = '</saml:Issuer>';

/** Adds an enveloped signature to a message or assertion, after the Issuer that it begins with. */
export function signed(message: Tag, key: Key): Written {
  const xml = write(message);
  const signedInfo = signedInfoFor(String(message.attributes.ID), xml);
  const value = sign('sha256', Buffer.from(write(signedInfo)), key.privateKey);
  const certificate = key.certificate.replace(/-----[A-Z ]+-----|\s/g, '');
  const signature = tag(
    'ds:Signature',
    {},
    signedInfo,
    tag('ds:SignatureValue', {}, value.toString('base64')),
    tag('ds:KeyInfo', {}, tag('ds:X509Data', {}, tag('ds:X509Certificate', {}, certificate))),
  );
  const place = xml.indexOf(END_OF_ISSUER) + END_OF_ISSUER.length;
  return { canonical: xml.slice(0, place) + write(signature) + xml.slice(place) };
}

function signedInfoFor(id: string, xml: string): Tag {
  const transforms = [ENVELOPED, EXCLUSIVE].map((Algorithm) => tag('ds:Transform', { Algorithm }));
  return tag(
    'ds:SignedInfo',
    {},
    tag('ds:CanonicalizationMethod', { Algorithm: EXCLUSIVE }),
    tag('ds:SignatureMethod', { Algorithm: RSA_SHA256 }),
    tag(
      'ds:Reference',
      { URI: `#${id}` },
      tag('ds:Transforms', {}, ...transforms),
      tag('ds:DigestMethod', { Algorithm: SHA256 }),
      tag('ds:DigestValue', {}, createHash('sha256').update(xml).digest('base64')),
    ),
  );
}
