import { MalformedXml } from '../../../../platform/xml/bad-xml.ts';
import type { Element } from '../../../../platform/xml/element.ts';
import { parseXmlFile } from '../../../../platform/xml/parse.ts';
import type { TextFile } from '../../files/text-file.ts';

const LONGEST_PART = 10_000_000;
const SKIPPED = String.raw`<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<\?[^]*?(?:\?>|$)`;
const PACKAGE = new RegExp(String.raw`${SKIPPED}|<((?:[\w.-]+:)?KeyPackage)[\s>]`, 'gi');
const ROOT = new RegExp(String.raw`${SKIPPED}|<([\w.:-]+)`, 'g');

/**
 * A PSKC file as a series of small containers, each with the file's own opening and some of its
 * key packages. As one tree, a large file would take ten times its size in memory.
 */
export async function* containersOf(file: TextFile): AsyncGenerator<Element> {
  let opening: string | undefined;
  let rest = '';
  let linesPassed = 0;

  function parse(xml: string, last: boolean): Element {
    try {
      // The text has been decoded, whatever its declaration says.
      return parseXmlFile(Buffer.from(xml.replace(/^(\s*)<\?xml\s[^>]*>/, '$1')));
    } catch (error) {
      if (!(error instanceof MalformedXml)) throw error;
      const line = Number(/\d+/.exec(error.message)) + linesPassed;
      const fault = last ? 'is cut off, or not well-formed XML' : 'is not well-formed XML';
      throw new Error(`it ${fault}: line ${line}: ${error.fault}`, { cause: error });
    }
  }

  for await (const piece of file.pieces()) {
    rest += piece;
    const starts = tagsIn(rest, PACKAGE).map(({ index }) => index);
    const [first, last] = [starts[0], starts.at(-1)];
    if (rest.length > LONGEST_PART) throw new Error('it has over 10 MB without a KeyPackage');
    if (first === undefined || last === undefined || first === last) continue;

    opening ??= rest.slice(0, first);
    const packages = rest.slice(first, last);
    yield parse(`${opening}${packages}</${tagsIn(opening, ROOT)[0]?.[1] ?? ''}>`, false);
    linesPassed += packages.split('\n').length - 1;
    rest = rest.slice(last);
  }
  yield parse((opening ?? '') + rest, true);
}

function tagsIn(xml: string, pattern: RegExp): RegExpExecArray[] {
  return [...xml.matchAll(pattern)].filter(([, name]) => name !== undefined);
}
