// Started by read.ts, which sends the pin as a message and the document on standard input.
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
  const { entities, ...rest } = parseMetadata(await standardInput(), pin);
  for (let n = 0; n < entities.length; n += BATCH) {
    await send({ batch: entities.slice(n, n + BATCH) });
  }
  await send({ rest });
}

async function standardInput(): Promise<Buffer> {
  // Pages that are never written take no memory, whereas joining chunks would take double.
  const room = Buffer.allocUnsafe(MAX_BYTES);
  const chunks: AsyncIterable<Buffer> = process.stdin;
  let size = 0;
  for await (const chunk of chunks) size += chunk.copy(room, size);
  return room.subarray(0, size);
}

function send(report: Report): Promise<unknown> {
  return new Promise((sent) => process.send?.(report, sent));
}
