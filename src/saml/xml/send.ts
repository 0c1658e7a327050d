import { sign } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';
import type { Response } from 'express';
import type { Key } from '../../platform/keys/key-ring.ts';
import type { Pages } from '../../platform/pages/pages.ts';
import { redirect, withQuery } from '../../platform/browser/redirect.ts';
import { RSA_SHA256 } from './algorithms.ts';
import { signed } from './sign.ts';
import { writeForSending, type Tag } from './write.ts';

/** A message is short, and zlib's usual tables take longer to set up than it does to deflate. */
const SMALL_TABLES = { windowBits: 11, memLevel: 4, chunkSize: 2048 };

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
      [parameter]: Buffer.from(xml).toString('base64'),
      RelayState: relayState,
    });
    return;
  }
  const deflated = deflateRawSync(writeForSending(message), SMALL_TABLES).toString('base64');
  const query = new URLSearchParams({ [parameter]: deflated });
  if (relayState) query.set('RelayState', relayState);
  if (key) signQuery(query, key);
  redirect(res, withQuery(location, query));
}

function signQuery(query: URLSearchParams, { privateKey }: Key): void {
  query.set('SigAlg', RSA_SHA256);
  const signature = sign('sha256', Buffer.from(query.toString()), privateKey);
  query.set('Signature', signature.toString('base64'));
}
