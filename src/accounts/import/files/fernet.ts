import { createDecipheriv, createHmac, timingSafeEqual } from 'node:crypto';
import type { TextFile } from './text-file.ts';

const BLOCK = 16;
/** A version, a time and the initialisation vector. */
const HEADER = 1 + 8 + BLOCK;
const TAG = 32;

export function isFernet(head: string): boolean {
  return /^\s*gAAAAA[\w-]{6}/.test(head);
}

/**
 * The plain text of a file that is one Fernet token. Libraries want it in memory as a whole, so
 * it is read twice here: first to check its HMAC, then to decrypt it.
 */
export async function* openFernet(file: TextFile, writtenKey: string): AsyncGenerator<Buffer> {
  if (!/^[\w+/-]{43}=?$/.test(writtenKey)) {
    throw new Error('the key is not a Fernet key, which has 44 characters and ends in =');
  }
  const key = Buffer.from(writtenKey, 'base64url');
  const length = await checkedLength(file, key.subarray(0, BLOCK));

  const iv = Buffer.from(file.head.trim().slice(0, 40), 'base64url').subarray(9, HEADER);
  const decipher = createDecipheriv('aes-128-cbc', key.subarray(BLOCK), iv);
  let passed = 0;
  for await (const bytes of tokenBytes(file)) {
    const [from, to] = [HEADER - passed, length - TAG - passed];
    yield decipher.update(bytes.subarray(Math.max(0, from), Math.max(0, to)));
    passed += bytes.length;
  }
  yield decipher.final();
}

async function checkedLength(file: TextFile, signingKey: Buffer): Promise<number> {
  const hmac = createHmac('sha256', signingKey);
  let tail = Buffer.alloc(0);
  let length = 0;
  for await (const bytes of tokenBytes(file)) {
    const unsigned = Buffer.concat([tail, bytes]);
    hmac.update(unsigned.subarray(0, -TAG));
    tail = unsigned.subarray(-TAG);
    length += bytes.length;
  }
  const encrypted = length - HEADER - TAG;
  if (encrypted < BLOCK || encrypted % BLOCK !== 0) throw new Error('it is cut off');
  if (timingSafeEqual(hmac.digest(), tail)) return length;
  throw new Error('the key is wrong, or else the file is cut off or damaged');
}

/** Up to the end of the token: written to standard output, it is followed by a status text. */
async function* tokenBytes(file: TextFile): AsyncGenerator<Buffer> {
  let rest: string | undefined;
  for await (const piece of file.pieces()) {
    const text = rest === undefined ? piece.trimStart() : rest + piece;
    const end = text.search(/[^\w-]/);
    const usable = end === -1 ? text.length - (text.length % 4) : end;
    yield Buffer.from(text.slice(0, usable), 'base64url');
    if (end !== -1) return;
    rest = text.slice(usable);
  }
  yield Buffer.from(rest ?? '', 'base64url');
}
