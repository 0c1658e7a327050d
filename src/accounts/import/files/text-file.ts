import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { decodeStream } from '../../../platform/text/text-encoding.ts';

const CHUNK_BYTES = 65_536;
const HEAD_LENGTH = 200_000;

/** A file to import, which is never in memory as a whole. */
export interface TextFile {
  name: string;
  /** Enough of its start to tell its format. */
  head: string;
  /** False if its code page had to be guessed. */
  lettersKnown: boolean;
  /** From the start, each time. */
  pieces(): AsyncGenerator<string>;
}

export const UNKNOWN_LETTERS =
  'has letters of an unknown code page; give --encoding, such as windows-1250 or windows-1252, or save the file as UTF-8';

/** In a file whose code page was guessed. One wrong letter would name another person. */
export function hasUnknownLetters(name: string): boolean {
  return /\P{ASCII}/u.test(name);
}

/** `encoding` is that of a file that is neither UTF-8 nor UTF-16. */
export async function openTextFile(path: string, encoding?: string): Promise<TextFile> {
  const chunks = await chunksOf(path);
  const text = await decodeStream(chunks, encoding);
  let head = '';
  for await (const piece of text.pieces()) {
    head += piece;
    if (head.length >= HEAD_LENGTH) break;
  }
  if (head.trim() === '') throw new Error('it is empty');
  const binary = await binaryFormat(chunks());
  if (binary) throw new Error(binary);
  const lettersKnown = text.unicode || encoding !== undefined;
  return { name: path, head, lettersKnown, pieces: () => text.pieces() };
}

async function chunksOf(path: string): Promise<() => AsyncIterable<Buffer>> {
  if ((await stat(path)).isFile()) {
    return () => createReadStream(path, { highWaterMark: CHUNK_BYTES });
  }
  // A pipe can be read only once, and what it carries may be kept off the disk on purpose.
  const bytes = await readFile(path);
  const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, index) =>
    bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
  );
  return () => Readable.from(chunks);
}

async function binaryFormat(chunks: AsyncIterable<Buffer>): Promise<string | undefined> {
  for await (const first of chunks) {
    const magic = first.toString('hex', 0, 4);
    if (magic.startsWith('1f8b')) return 'it is compressed; unpack it';
    // A ZIP archive (.xlsx, .ods) or a compound file (.xls).
    const isWorkbook = magic === '504b0304' || magic === 'd0cf11e0';
    return isWorkbook
      ? 'it is a workbook; save it as CSV. If it is an archive, unpack it'
      : undefined;
  }
  return undefined;
}
