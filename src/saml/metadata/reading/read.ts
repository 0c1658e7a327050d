import { fork } from 'node:child_process';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Metadata, Summary } from './document.ts';
import type { Entity } from './entity.ts';
import type { Pin } from './pin.ts';

export const MAX_BYTES = 250 * 1024 * 1024;
export const TOO_LARGE = 'the document is larger than the limit of 250 MB';

/** Up to this size, reading takes a few milliseconds: less than starting a process. */
const SMALL = 128 * 1024;

/** What the reading process sends: entities in batches, then the summary or a fault. */
export type Report = { batch: Entity[] } | { summary: Summary } | { fault: string };

/** Verifies and reads a document of any size without holding up the event loop. */
export async function readMetadata(
  content: AsyncIterable<Uint8Array>,
  pin?: Pin,
  signal?: AbortSignal,
): Promise<Metadata> {
  const chunks = withinLimit(content);
  const start: Uint8Array[] = [];
  for (let size = 0; size <= SMALL;) {
    const next = await chunks.next();
    if (next.done) {
      const { parseMetadata } = await import('./document.ts');
      return parseMetadata(Buffer.concat(start), pin);
    }
    start.push(next.value);
    size += next.value.length;
  }
  return readInOwnProcess(start, chunks, pin, signal);
}

async function* withinLimit(content: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  let size = 0;
  for await (const chunk of content) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Error(TOO_LARGE);
    yield chunk;
  }
}

// The extension is .ts in a checkout and .js once compiled.
const READER = new URL(`reading-process${extname(import.meta.url)}`, import.meta.url);

/** Unlike a worker thread, a process gives back all its memory, and can run out of it alone. */
async function readInOwnProcess(
  start: Uint8Array[],
  remainder: AsyncIterable<Uint8Array>,
  pin: Pin | undefined,
  signal: AbortSignal | undefined,
): Promise<Metadata> {
  const reader = fork(READER, {
    // Its garbage is short-lived, and a small nursery saves 50 MB.
    execArgv: ['--max-semi-space-size=4'],
    serialization: 'advanced',
    stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
    signal,
  });
  try {
    return await new Promise((resolve, reject) => {
      const entities: Entity[] = [];
      reader.on('message', (report: Report) => {
        if ('batch' in report) entities.push(...report.batch);
        else if ('summary' in report) resolve({ ...report.summary, entities });
        else reject(new Error(report.fault));
      });
      reader.on('error', reject);
      reader.on('close', (status, killedBy) => {
        reject(new Error(`the reading process ended early (${killedBy ?? String(status)})`));
      });
      if (!reader.stdin) return;
      reader.send({ pin });
      for (const chunk of start) reader.stdin.write(chunk);
      pipeline(remainder, reader.stdin).catch(reject);
    });
  } finally {
    reader.kill('SIGKILL');
  }
}
