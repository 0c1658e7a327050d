import { readFileSync } from 'node:fs';
import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type Document,
} from 'yaml';
import { messageOf } from '../../platform/problem.ts';
import { decodeText } from '../../platform/text/text-encoding.ts';
import { ConfigError, type Path } from '../faults/faults.ts';

export interface YamlFile {
  /** Every scalar is the text that was written, or null. */
  data: unknown;
  /** For a key that is missing, the line of the nearest one above it. */
  lineOf(path: Path): number | undefined;
}

const NO_MAIN_FILE = 'does not exist; `stile init` writes one, and --config names another';

export function readYamlFile(file: string, ifMissing = NO_MAIN_FILE): YamlFile {
  const text = textOf(readBytes(file, ifMissing), file);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
    lineCounter,
  });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;

  const faults = new Map<number, string>();
  for (const { offset, message } of syntaxFaults(document)) {
    const line = lineAt(offset);
    const hint = hintFor(text.split('\n')[line - 1] ?? '');
    if (!faults.has(line)) faults.set(line, `line ${line}: ${message}${hint}`);
  }
  if (faults.size > 0) throw new ConfigError(file, [...faults.values()]);

  return {
    data: dataOf(document, file),
    lineOf(path) {
      const offset = offsetOf(document.contents, path);
      return offset === undefined ? undefined : lineAt(offset);
    },
  };
}

function dataOf(document: Document, file: string): unknown {
  try {
    return document.toJS({ maxAliasCount: 10_000 }) ?? {};
  } catch (error) {
    throw new ConfigError(file, [`an alias or a merge (<<) is wrong: ${messageOf(error)}`]);
  }
}

function textOf(bytes: Buffer, file: string): string {
  const { text, unicode } = decodeText(bytes);
  if (unicode) return text;
  // A code page does no harm in a comment. Anywhere else its letters would be a guess.
  const line = text.split('\n').findIndex((row) => !/^\s*#/.test(row) && /\P{ASCII}/u.test(row));
  if (line === -1) return text;
  throw new ConfigError(file, [
    `line ${line + 1}: the encoding is unknown; save the file as UTF-8`,
  ]);
}

function readBytes(file: string, ifMissing: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const missing = error instanceof Error && 'code' in error && error.code === 'ENOENT';
    const why = missing ? ifMissing : `cannot be read (${messageOf(error)})`;
    throw new Error(`${file} ${why}`, { cause: error });
  }
}

function syntaxFaults(document: Document): { offset: number; message: string }[] {
  const faults = [...document.errors, ...document.warnings].map(({ pos, code, message }) => ({
    offset: pos[0],
    message: explainSyntax(code, message),
  }));
  visit(document, (_, node, above) => {
    if (!isAlias(node)) return;
    const target = node.resolve(document);
    if (target && !above.includes(target)) return;
    faults.push({
      offset: node.range?.[0] ?? 0,
      message: 'a value that starts with * needs quotes, or an earlier &anchor outside it',
    });
  });
  return faults.sort((one, other) => one.offset - other.offset);
}

function explainSyntax(code: string, message: string): string {
  if (code === 'TAG_RESOLVE_FAILED') return 'a value that starts with ! needs quotes';
  if (code === 'MULTIPLE_DOCS') return 'a second document starts here';
  if (code === 'DUPLICATE_KEY') return 'this key is given twice';
  // What follows a colon quotes the file, and may be a secret.
  return `not valid YAML (${message.replace(/: .*/s, '')})`;
}

function hintFor(line: string): string {
  if (line.includes('\u00a0')) return '; the line has a no-break space where a plain one belongs';
  if (/[[{].*[^"']\$\{/.test(line))
    return '; inside [ ] or { }, a variable needs quotes: "${NAME}"';
  return '';
}

function offsetOf(node: unknown, [step, ...rest]: Path): number | undefined {
  if (isMap(node)) {
    const pair = node.items.find(({ key }) => isScalar(key) && key.value === step);
    return isNode(pair?.key) ? (offsetOf(pair.value, rest) ?? pair.key.range?.[0]) : undefined;
  }
  const entry: unknown = isSeq(node) && typeof step === 'number' ? node.items[step] : undefined;
  return isNode(entry) ? (offsetOf(entry, rest) ?? entry.range?.[0]) : undefined;
}
