const USUAL_CODE_PAGE = 'windows-1252';

/**
 * Decodes a file as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a byte-order
 * mark. Any other is read in `codePage`, which no file states, and is not `unicode`.
 * Lines end in \n afterwards.
 */
export function decodeText(
  bytes: Uint8Array,
  codePage = USUAL_CODE_PAGE,
): { text: string; unicode: boolean } {
  const whole = (decode: Decode): string => decode(bytes) + decode();
  try {
    return { text: whole(decoder()), unicode: true };
  } catch {
    return { text: whole(decoder(codePage)), unicode: false };
  }
}

export interface StreamedText {
  unicode: boolean;
  /** From the start, each time. */
  pieces(): AsyncGenerator<string>;
}

/** The same for a file of any size, which is read through once to learn its encoding. */
export async function decodeStream(
  chunks: () => AsyncIterable<Uint8Array>,
  codePage = USUAL_CODE_PAGE,
): Promise<StreamedText> {
  const unicode = await isUnicode(chunks());
  return {
    unicode,
    async *pieces() {
      const decode = decoder(unicode ? undefined : codePage);
      for await (const chunk of chunks()) yield decode(chunk);
      yield decode();
    },
  };
}

async function isUnicode(chunks: AsyncIterable<Uint8Array>): Promise<boolean> {
  const decode = decoder();
  const accepts = (chunk?: Uint8Array): boolean => {
    try {
      decode(chunk);
      return true;
    } catch {
      return false;
    }
  };
  for await (const chunk of chunks) if (!accepts(chunk)) return false;
  return accepts();
}

/** Takes the chunks of a file in order, and nothing at its end. */
type Decode = (chunk?: Uint8Array) => string;

/** Without a code page it throws at what is not Unicode. */
function decoder(codePage?: string): Decode {
  let inner: InstanceType<typeof TextDecoder> | undefined;
  let heldBack = '';
  return (chunk = new Uint8Array()) => {
    // Such as a UTF-8 file that had rows in a code page pasted in.
    const strayMark = !inner && codePage !== undefined && hasUtf8Mark(chunk);
    inner ??= new TextDecoder(codePage ?? utf16Order(chunk) ?? 'utf-8', { fatal: !codePage });
    // Unless it streams, Node 20 takes windows-1252 for Latin-1.
    const stream = chunk.length > 0;
    const text = heldBack + inner.decode(chunk.subarray(strayMark ? 3 : 0), { stream });
    // A chunk may end between the \r and the \n.
    let end = text.length;
    while (stream && text[end - 1] === '\r') end--;
    heldBack = text.slice(end);
    return text.slice(0, end).replace(/\r+\n|\r/g, '\n');
  };
}

function hasUtf8Mark(bytes: Uint8Array): boolean {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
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
