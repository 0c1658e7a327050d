// Not fetch: in Node 24 it throws an uncatchable assertion, and so ends the process, when a server
// closes the connection while a slow reader is still behind.
import http, { type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import { messageOf } from '../problem.ts';

interface Call {
  method?: string;
  headers: OutgoingHttpHeaders;
  body?: string;
  /** Also ends an answer that is still arriving. */
  signal: AbortSignal;
}

/** Calls another server. Follows no redirect. */
export function request(
  url: URL,
  { method, headers, body, signal }: Call,
): Promise<IncomingMessage> {
  const client = url.protocol === 'https:' ? https : http;
  return new Promise((resolve, reject) => {
    client
      .request(url, { method, headers: { 'user-agent': 'stile', ...headers }, signal }, resolve)
      .on('error', reject)
      .end(body);
  });
}

/** A host with several addresses fails once for each; the first says enough. */
export function whyFailed(error: unknown): string {
  const causes: unknown[] = error instanceof AggregateError ? error.errors : [error];
  return messageOf(causes[0]);
}
