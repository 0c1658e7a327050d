// Started by read.ts, which sends the pin as a message and the document on standard input.
/// <reference lib="es2024.arraybuffer" />
import { readSync } from 'node:fs';
import { messageOf } from '../../../platform/problem.ts';
import { scanMetadata } from './document.ts';
import type { Entity } from './entity.ts';
import type { Pin } from './pin.ts';
import { MAX_BYTES, type Report } from './read.ts';

/** The server parses each message in one go, while the next is being read. */
const BATCH = 25;
const ROOM_TO_READ = 4 * 1024 * 1024;

process.once('message', ({ pin }: { pin?: Pin }) => {
  read(pin).catch((error: unknown) => send({ fault: messageOf(error) }));
});

async function read(pin: Pin | undefined): Promise<void> {
  const input = standardInput();
  const scan = scanMetadata(Buffer.from(input), pin, () => input.resize(0));
  const batch: Entity[] = [];
  let next = scan.next();
  for (; !next.done; next = scan.next()) {
    if (batch.push(next.value) === BATCH) await send({ batch: batch.splice(0) });
  }
  await send({ batch });
  await send({ summary: next.value });
}

/** Unlike a Buffer's, this memory grows without a copy and is given back at once. */
function standardInput(): ArrayBuffer {
  const memory = new ArrayBuffer(0, { maxByteLength: MAX_BYTES + ROOM_TO_READ });
  let size = 0;
  let count;
  do {
    if (size === memory.byteLength) memory.resize(size + ROOM_TO_READ);
    count = readSync(0, new Uint8Array(memory, size, memory.byteLength - size));
    size += count;
  } while (count > 0);
  memory.resize(size);
  return memory;
}

function send(report: Report): Promise<unknown> {
  return new Promise((sent) => process.send?.(report, sent));
}
