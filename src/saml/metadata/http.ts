// Not fetch: in Node 24 it throws an uncatchable assertion, and so ends the process, when a server
// closes the connection while a slow reader is still behind.
import http, { type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf } from '../../platform/problem.ts';

/** Follows no redirect. The signal also ends a body that is still arriving. */
export function get(
  url: URL,
  headers: OutgoingHttpHeaders,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const client = url.protocol === 'https:' ? https : http;
  const own = { 'user-agent': 'stile', 'accept-encoding': 'gzip' };
  return new Promise((resolve, reject) => {
    client
      .get(url, { headers: { ...own, ...headers }, signal }, resolve)
      .on('error', (error) => reject(failed(error)));
  });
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
  // A host with several addresses fails once for each.
  const causes: unknown[] = error instanceof AggregateError ? error.errors : [error];
  return new Error(`the download failed: ${messageOf(causes[0])}`, { cause: error });
}
