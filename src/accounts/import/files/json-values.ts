import { JSONParser } from '@streamparser/json';

export interface JsonValue {
  /** The keys that lead to it, such as ['users', 3]. */
  path: (string | number | undefined)[];
  value: unknown;
}

/** The values at `paths`, such as `$.users.*`, one at a time. The rest is not kept. */
export async function* jsonValues(
  pieces: AsyncIterable<string | Uint8Array>,
  paths: string[],
): AsyncGenerator<JsonValue> {
  const found: JsonValue[] = [];
  const parser = new JSONParser({ paths, keepStack: false });
  parser.onValue = ({ value, key, stack }) => {
    found.push({ path: [...stack.slice(1).map((parent) => parent.key), key], value });
  };
  for await (const piece of pieces) {
    try {
      parser.write(piece);
    } catch {
      // The parser's own words quote the file, which holds secrets.
      throw new Error('it is not valid JSON');
    }
    yield* found.splice(0);
  }
  if (!parser.isEnded) throw new Error('it is cut off: its JSON does not end');
}
