import type { Response } from 'express';
import samlify from 'samlify';
import type { Key } from '../../platform/keys/key-ring.ts';
import type { Pages } from '../../platform/pages/pages.ts';
import { redirect, withQuery } from '../../platform/redirect.ts';
import { RSA_SHA256 } from './algorithms.ts';
import { signed } from './sign.ts';
import { writeForSending, type Tag } from './write.ts';

// Node 20 finds no named exports in samlify.
const { SamlLib, Utility } = samlify;

export interface Delivery {
  binding: 'redirect' | 'post';
  location: string;
  relayState?: string;
  /** Without one, the message goes unsigned. */
  key?: Key;
}

/** Has the browser carry a message to another party. */
export function sendMessage(res: Response, pages: Pages, message: Tag, delivery: Delivery): void {
  const { binding, location, relayState, key } = delivery;
  const parameter = message.name.endsWith('Request') ? 'SAMLRequest' : 'SAMLResponse';
  if (binding === 'post') {
    const xml = writeForSending(key ? signed(message, key) : message);
    pages.postOnward(res, location, {
      [parameter]: Utility.base64Encode(xml),
      RelayState: relayState,
    });
    return;
  }
  const deflated = Utility.base64Encode(Utility.deflateString(writeForSending(message)));
  const query = new URLSearchParams({ [parameter]: deflated });
  if (relayState) query.set('RelayState', relayState);
  if (key) signQuery(query, key);
  redirect(res, withQuery(location, query));
}

function signQuery(query: URLSearchParams, { privateKey }: Key): void {
  const pem = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  query.set('SigAlg', RSA_SHA256);
  const signature = SamlLib.constructMessageSignature(
    query.toString(),
    pem,
    undefined,
    true,
    RSA_SHA256,
  );
  query.set('Signature', signature.toString());
}
