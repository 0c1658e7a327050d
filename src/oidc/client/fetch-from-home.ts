import { SECOND } from '../../platform/clock.ts';
import { messageOf, Problem } from '../../platform/problem.ts';
import { isProtected } from '../../platform/protected-url.ts';

const PATIENCE = 5 * SECOND;
const BODY_LIMIT = 512 * 1024;

/** Every call to a home provider. Whatever keeps a whole answer from coming is `home-unavailable`. */
export async function fetchFromHome(
  url: string,
  { body: form, ...options }: Omit<RequestInit, 'body'> & { body?: unknown },
): Promise<Response> {
  try {
    if (!isProtected(url)) throw new Error('plain http is for loopback only');
    // Stile sends a home nothing but forms.
    const sent = form instanceof URLSearchParams ? form : undefined;
    const signal = AbortSignal.timeout(PATIENCE);
    const response = await fetch(url, { ...options, body: sent, redirect: 'manual', signal });
    const body = response.body && (await readAll(response.body));
    const { status, headers } = response;
    if (status >= 500 || status === 429) throw new Error(`it answered with status ${status}`);
    return new Response(body, { status, headers });
  } catch (error) {
    const cause = error instanceof Error && error.cause ? error.cause : error;
    throw new Problem('home-unavailable', `${url} failed: ${messageOf(cause)}`);
  }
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
