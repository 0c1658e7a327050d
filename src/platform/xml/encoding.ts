import { isUtf8 } from 'node:buffer';
import { BadXml } from './bad-xml.ts';

/** Editors save a file in a new encoding and leave its declaration, so the bytes speak first. */
export function inUtf8(bytes: Buffer): Buffer {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8') return bytes;
  // TextDecoder takes this name to mean Windows-1252, which would change signed text.
  if (encoding === 'iso-8859-1') return Buffer.from(bytes.toString('latin1'));
  try {
    return Buffer.from(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    throw new BadXml(`the text cannot be read as ${encoding}`);
  }
}

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('latin1', 0, 200);
  if (start.startsWith('\xff\xfe') || start.startsWith('<\0')) return 'utf-16le';
  if (start.startsWith('\xfe\xff') || start.startsWith('\0<')) return 'utf-16be';
  const declared = /^<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(start)?.[1]?.toLowerCase();
  if (declared !== undefined && !declared.startsWith('utf')) return declared;
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}
