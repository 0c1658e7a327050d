import type { IncomingMessage } from 'node:http';
import { SECOND } from '../../platform/clock.ts';
import { request } from '../../platform/http/request.ts';
import { Problem, whyFailed } from '../../platform/problem.ts';
import { isProtected } from '../../platform/outgoing/protected-url.ts';

const TIMEOUT = 5 * SECOND;
const BODY_LIMIT = 512 * 1024;

type Call = Pick<RequestInit, 'method' | 'headers'> & { body?: unknown };

/** Every call to a home provider. Whatever keeps a whole answer from coming is `home-unavailable`. */
export async function fetchFromHome(url: string, call: Call): Promise<Response> {
  const signal = AbortSignal.timeout(TIMEOUT);
  try {
    if (!isProtected(url)) throw new Error('plain http is for loopback only');
    const response = await send(new URL(url), call, signal);
    const body = await readAll(response);
    const { statusCode: status = 0, headersDistinct } = response;
    if (status >= 500 || status === 429) throw new Error(`it answered with status ${status}`);
    const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
      values.map((value): [string, string] => [name, value]),
    );
    return new Response(body.length > 0 ? body : undefined, { status, headers });
  } catch (error) {
    const cause = whyFailed(signal.aborted ? signal.reason : error);
    throw new Problem('home-unavailable', `${url} failed: ${cause}`);
  }
}

function send(url: URL, call: Call, signal: AbortSignal): Promise<IncomingMessage> {
  const headers = {
    'accept-encoding': 'identity',
    ...Object.fromEntries(new Headers(call.headers)),
  };
  // Stile sends a home nothing but forms.
  const form = call.body instanceof URLSearchParams ? call.body.toString() : undefined;
  return request(url, { method: call.method, headers, body: form, signal });
}

async function readAll(body: AsyncIterable<Uint8Array>): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > BODY_LIMIT) throw new Error('its answer is larger than 512 KB');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
