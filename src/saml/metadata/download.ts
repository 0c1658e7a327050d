import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { MINUTE, SECOND } from '../../platform/clock.ts';
import { messageOf } from '../../platform/problem.ts';
import type { Metadata } from './document.ts';
import type { Pin } from './pin.ts';
import { MAX_BYTES, readMetadata, TOO_LARGE } from './read.ts';

export interface Origin {
  /** A file or an http(s) URL. */
  location: string;
  pin?: Pin;
}

/** What lets an origin answer that nothing has changed. */
export interface Validators {
  etag?: string;
  lastModified?: string;
}

export interface Download {
  metadata: Metadata;
  validators: Validators;
}

const SILENCE = 30 * SECOND;
const OVERALL = 10 * MINUTE;
const MAX_REDIRECTS = 5;

export function isUrl(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

export async function download(origin: Origin): Promise<Download> {
  const downloaded = await downloadIfChanged(origin, {});
  if (!downloaded) throw new Error('the server answered 304 to a request without conditions');
  return downloaded;
}

export function downloadIfChanged(
  origin: Origin,
  known: Validators,
  signal?: AbortSignal,
): Promise<Download | undefined> {
  return (isUrl(origin.location) ? fromUrl : fromFile)(origin, known, signal);
}

async function fromFile(
  { location, pin }: Origin,
  known: Validators,
  signal?: AbortSignal,
): Promise<Download | undefined> {
  const { size, ctimeMs, ino } = await stat(location);
  if (size > MAX_BYTES) throw new Error(TOO_LARGE);
  const etag = `${ino}-${size}-${ctimeMs}`;
  if (etag === known.etag) return undefined;
  const metadata = await readMetadata(createReadStream(location), pin, signal);
  return { metadata, validators: { etag } };
}

async function fromUrl(
  origin: Origin,
  known: Validators,
  stopping?: AbortSignal,
): Promise<Download | undefined> {
  stopping?.throwIfAborted();
  const transfer = new AbortController();
  const giveUpAfter = (time: number, why: string): NodeJS.Timeout =>
    setTimeout(() => transfer.abort(new Error(why)), time);
  const silence = giveUpAfter(SILENCE, 'the server was silent for 30 seconds');
  const overall = giveUpAfter(OVERALL, 'the download took over 10 minutes');
  const stop = (): void => transfer.abort();
  stopping?.addEventListener('abort', stop);

  async function* watched(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of body) {
      silence.refresh();
      yield chunk;
    }
    clearTimeout(silence);
  }

  try {
    const { status, headers, body } = await get(origin, known, transfer.signal);
    if (status === 304) return undefined;
    if (status !== 200 || !body) throw new Error(`the server answered with status ${status}`);
    if (Number(headers.get('content-length')) > MAX_BYTES) throw new Error(TOO_LARGE);
    return {
      metadata: await readMetadata(watched(body), origin.pin, transfer.signal),
      validators: {
        etag: headers.get('etag') ?? undefined,
        lastModified: headers.get('last-modified') ?? undefined,
      },
    };
  } catch (error) {
    transfer.signal.throwIfAborted();
    // All that fetch says is "fetch failed" or "terminated"; the reason is in the cause.
    if (!(error instanceof TypeError && error.cause)) throw error;
    const causes: unknown[] =
      error.cause instanceof AggregateError ? error.cause.errors : [error.cause];
    throw new Error(`the download failed: ${messageOf(causes[0])}`, { cause: error });
  } finally {
    clearTimeout(silence);
    clearTimeout(overall);
    stopping?.removeEventListener('abort', stop);
    stop();
  }
}

/** Follows redirects itself, so that none can lead unsigned metadata over plain http. */
async function get(origin: Origin, known: Validators, signal: AbortSignal): Promise<Response> {
  const headers = {
    accept: 'application/samlmetadata+xml, application/xml, */*',
    // Without this, fetch adds `no-cache` to a conditional request, and some servers never say 304.
    'cache-control': 'max-age=0',
    ...(known.etag && { 'if-none-match': known.etag }),
    ...(known.lastModified && { 'if-modified-since': known.lastModified }),
  };
  let url = new URL(origin.location);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    // The error that fetch would throw quotes the password.
    if (url.username || url.password) throw new Error('the URL holds a user name or password');
    if (!mayFetch(url, origin)) throw new Error('metadata without a certificate needs https');
    const response = await fetch(url, { headers, signal, redirect: 'manual' });
    const onward = response.headers.get('location');
    if (!onward || ![301, 302, 303, 307, 308].includes(response.status)) return response;
    await response.body?.cancel();
    url = new URL(onward, url);
  }
  throw new Error(`the server redirected more than ${MAX_REDIRECTS} times`);
}

function mayFetch({ protocol, hostname }: URL, { pin }: Origin): boolean {
  const loopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  return protocol === 'https:' || (protocol === 'http:' && (pin !== undefined || loopback));
}
