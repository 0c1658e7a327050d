/**
 * Decodes a file as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a byte-order
 * mark. Any other is read in `codePage`, which no file states, and is not `unicode`.
 * Lines end in \n afterwards.
 */
export function decodeText(
  bytes: Uint8Array,
  codePage = 'windows-1252',
): { text: string; unicode: boolean } {
  try {
    return { text: decode(bytes, utf16Order(bytes) ?? 'utf-8', true), unicode: true };
  } catch {
    // Such as a UTF-8 file that had rows in a code page pasted in.
    const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return { text: decode(bytes.subarray(marked ? 3 : 0), codePage, false), unicode: false };
  }
}

/** Without a mark, UTF-16 shows in the zero half of every ASCII character. */
function utf16Order(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 200);
  const zeros = (half: number): number =>
    head.filter((byte, at) => byte === 0 && at % 2 === half).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  return zeros(0) > head.length / 4 ? 'utf-16be' : undefined;
}

function decode(bytes: Uint8Array, encoding: string, fatal: boolean): string {
  const decoder = new TextDecoder(encoding, { fatal });
  // Unless it streams, Node 20 takes windows-1252 for Latin-1.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  return text.replace(/\r+\n|\r/g, '\n');
}
