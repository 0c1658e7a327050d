import { ParseOption, XmlDocument, XmlParseError, type XmlElement } from 'libxml2-wasm';
import { BadXml, MalformedXml } from './bad-xml.ts';

const PARSING: ParseOption =
  ParseOption.XML_PARSE_NO_XXE |
  ParseOption.XML_PARSE_IGNORE_ENC |
  ParseOption.XML_PARSE_SKIP_IDS |
  ParseOption.XML_PARSE_COMPACT;

const IN_PLAIN_WORDS: [RegExp, string][] = [
  [/^Entity ('.*') not defined/, 'unknown entity $1'],
  [/^Opening and ending tag mismatch/, 'the tags of the XML do not match'],
];

/** The tree lives only for as long as `read` runs: no node of it may be returned. */
export function withTree<Result>(utf8: Buffer, read: (root: XmlElement) => Result): Result {
  const document = parseTree(utf8);
  try {
    return read(document.root);
  } finally {
    document.dispose();
  }
}

/** The tree lives outside the JavaScript heap, and must be disposed of. */
export function parseTree(utf8: Buffer): XmlDocument {
  const document = parse(utf8);
  if (!document.dtd) return document;
  document.dispose();
  throw new BadXml('the XML has a DTD, which is not allowed');
}

function parse(utf8: Buffer): XmlDocument {
  if (utf8.length === 0) throw new BadXml('the document is empty');
  try {
    return XmlDocument.fromBuffer(utf8, { encoding: 'utf-8', option: PARSING });
  } catch (error) {
    if (!(error instanceof XmlParseError)) throw error;
    const { line = 1, message = error.message } = error.details.find(isError) ?? {};
    const [fault = ''] = message.slice(0, 200).split('\n');
    throw new MalformedXml(
      line,
      IN_PLAIN_WORDS.reduce((text, [theirs, ours]) => text.replace(theirs, ours), fault),
    );
  }
}

/** The first level is that of warnings. */
function isError({ level }: { level: number }): boolean {
  return level > 1;
}
