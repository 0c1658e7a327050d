// Started by read.ts, which sends the pin as a message and the document on standard input.
/// <reference lib="es2024.arraybuffer" />
import { messageOf } from '../../platform/problem.ts';
import { parseMetadata } from './document.ts';
import type { Pin } from './pin.ts';
import { MAX_BYTES, type Report } from './read.ts';

/** The server parses each message in one go, so each must be small. */
const BATCH = 100;

process.once('message', ({ pin }: { pin?: Pin }) => {
  read(pin).catch((error: unknown) => send({ fault: messageOf(error) }));
});

async function read(pin: Pin | undefined): Promise<void> {
  const input = await standardInput();
  const { entities, ...rest } = parseMetadata(Buffer.from(input), pin, () => input.resize(0));
  for (let n = 0; n < entities.length; n += BATCH) {
    await send({ batch: entities.slice(n, n + BATCH) });
  }
  await send({ rest });
}

/** Unlike a Buffer's, this memory grows without a copy and is given back at once. */
async function standardInput(): Promise<ArrayBuffer> {
  const memory = new ArrayBuffer(0, { maxByteLength: MAX_BYTES });
  const chunks: AsyncIterable<Buffer> = process.stdin;
  for await (const chunk of chunks) {
    const end = memory.byteLength;
    memory.resize(end + chunk.length);
    new Uint8Array(memory, end).set(chunk);
  }
  return memory;
}

function send(report: Report): Promise<unknown> {
  return new Promise((sent) => process.send?.(report, sent));
}
