import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { request } from '../../../platform/http/request.ts';
import { whyFailed } from '../../../platform/problem.ts';

/** No document came, for a cause that may pass by itself. */
export class HostDown extends Error {}

export function get(
  url: URL,
  headers: OutgoingHttpHeaders,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  return request(url, { headers: { 'accept-encoding': 'gzip', ...headers }, signal }).catch(
    (error: unknown) => {
      throw failed(error);
    },
  );
}

export async function* bodyOf(response: IncomingMessage): AsyncGenerator<Uint8Array> {
  const zipped = /^(x-)?gzip$/i.test(response.headers['content-encoding'] ?? '');
  // A failure of either stream is thrown where the last one is read.
  const body = zipped ? pipeline(response, createGunzip(), () => undefined) : response;
  try {
    yield* body;
  } catch (error) {
    throw failed(error);
  }
}

function failed(error: unknown): Error {
  return new HostDown(`the download failed: ${whyFailed(error)}`, { cause: error });
}
