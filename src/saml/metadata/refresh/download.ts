import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { MINUTE, SECOND } from '../../../platform/clock.ts';
import { isProtected } from '../../../platform/outgoing/protected-url.ts';
import type { Metadata } from '../reading/document.ts';
import { bodyOf, get, HostDown } from './http.ts';
import type { Pin } from '../reading/pin.ts';
import { MAX_BYTES, readMetadata, TOO_LARGE } from '../reading/read.ts';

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
    setTimeout(() => transfer.abort(new HostDown(why)), time);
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
    const response = await follow(origin, known, transfer.signal);
    const { statusCode: status = 0, headers } = response;
    if (status === 304) return undefined;
    const unwanted = `the server answered with status ${status}`;
    if (status >= 500 || status === 429) throw new HostDown(unwanted);
    if (status !== 200) throw new Error(unwanted);
    if (Number(headers['content-length']) > MAX_BYTES) throw new Error(TOO_LARGE);
    return {
      metadata: await readMetadata(watched(bodyOf(response)), origin.pin, transfer.signal),
      validators: { etag: headers.etag, lastModified: headers['last-modified'] },
    };
  } catch (error) {
    transfer.signal.throwIfAborted();
    throw error;
  } finally {
    clearTimeout(silence);
    clearTimeout(overall);
    stopping?.removeEventListener('abort', stop);
    stop();
  }
}

/** Each redirect is judged, so that none can lead unsigned metadata over plain http. */
async function follow(
  origin: Origin,
  known: Validators,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const headers = {
    accept: 'application/samlmetadata+xml, application/xml, */*',
    'cache-control': 'max-age=0',
    ...(known.etag && { 'if-none-match': known.etag }),
    ...(known.lastModified && { 'if-modified-since': known.lastModified }),
  };
  let url = new URL(origin.location);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    if (url.username || url.password) throw new Error('the URL holds a user name or password');
    if (!mayFetch(url, origin)) throw new Error('metadata without a certificate needs https');
    const response = await get(url, headers, signal);
    const onward = response.headers.location;
    if (!onward || ![301, 302, 303, 307, 308].includes(response.statusCode ?? 0)) return response;
    response.destroy();
    url = new URL(onward, url);
  }
  throw new Error(`the server redirected more than ${MAX_REDIRECTS} times`);
}

function mayFetch({ href }: URL, { pin }: Origin): boolean {
  return isUrl(href) && (pin !== undefined || isProtected(href));
}
