import { FAILSAFE_SCHEMA, load, YAMLException } from 'js-yaml';
import type { TextFile } from './text-file.ts';

const LONGEST_ITEM = 10_000_000;
const FIRST_ITEM = /^(?:[ \t]*(?:#.*|---|%.*)?\n)*?( *)-[ \n]/;

export function isYamlList(head: string): boolean {
  return FIRST_ITEM.test(head);
}

/**
 * The items of a YAML list, parsed one at a time. Every scalar stays text: a key such as 1234e5
 * is no number. The `yaml` package, which reads the configuration, is ten times too slow for this.
 */
export async function* yamlItems(file: TextFile): AsyncGenerator<{ line: number; item: unknown }> {
  const [preamble = '', indent = ''] = FIRST_ITEM.exec(file.head) ?? [];
  const beforeItem = new RegExp(`(?<=\\n)(?=${indent}-[ \\n])`);
  const firstItemAt = preamble.length - indent.length - 2;
  let [line, passed, rest] = [1, 0, ''];

  function* parsed(texts: string[]): Generator<{ line: number; item: unknown }> {
    for (const text of texts) {
      if (passed >= firstItemAt) yield { line, item: parseItem(text, line) };
      passed += text.length;
      line += text.split('\n').length - 1;
    }
  }

  for await (const piece of file.pieces()) {
    const texts = (rest + piece).split(beforeItem);
    rest = texts.pop() ?? '';
    yield* parsed(texts);
    if (rest.length > LONGEST_ITEM) throw new Error(`the item on line ${line} does not end`);
  }
  yield* parsed([rest]);
}

function parseItem(text: string, line: number): unknown {
  try {
    // Exports that were joined may each begin with a marker.
    const list = load(text.replace(/^(---|\.\.\.)[ \t]*$/gm, ''), { schema: FAILSAFE_SCHEMA });
    return Array.isArray(list) ? list[0] : undefined;
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    // eslint-disable-next-line preserve-caught-error -- It quotes the file, which holds secrets.
    throw new Error(`line ${line + (error.mark?.line ?? 0)} is not valid YAML, or is cut off`);
  }
}
