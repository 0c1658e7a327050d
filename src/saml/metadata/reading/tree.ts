import { ParseOption, XmlDocument, XmlElement, XmlParseError, XmlXPath } from 'libxml2-wasm';
import { inUtf8 } from './encoding.ts';

const NAMESPACES = {
  md: 'urn:oasis:names:tc:SAML:2.0:metadata',
  mdattr: 'urn:oasis:names:tc:SAML:metadata:attribute',
  mdrpi: 'urn:oasis:names:tc:SAML:metadata:rpi',
  mdui: 'urn:oasis:names:tc:SAML:metadata:ui',
  saml: 'urn:oasis:names:tc:SAML:2.0:assertion',
  shibmd: 'urn:mace:shibboleth:metadata:1.0',
  ds: 'http://www.w3.org/2000/09/xmldsig#',
  ec: 'http://www.w3.org/2001/10/xml-exc-c14n#',
};

const PARSING: ParseOption =
  ParseOption.XML_PARSE_NO_XXE |
  ParseOption.XML_PARSE_IGNORE_ENC |
  ParseOption.XML_PARSE_SKIP_IDS |
  ParseOption.XML_PARSE_COMPACT;

/** The tree lives only for as long as `read` runs. */
export function withTree<Result>(bytes: Buffer, read: (root: XmlElement) => Result): Result {
  const document = parseTree(bytes);
  try {
    return read(document.root);
  } finally {
    document.dispose();
  }
}

/** The tree lives outside the JavaScript heap, and must be disposed of. */
export function parseTree(bytes: Buffer): XmlDocument {
  const document = parse(bytes);
  if (!document.dtd) return document;
  document.dispose();
  throw new Error('the XML has a DTD, which is not allowed');
}

function parse(bytes: Buffer): XmlDocument {
  if (bytes.length === 0) throw new Error('the document is empty');
  try {
    return XmlDocument.fromBuffer(inUtf8(bytes), { option: PARSING });
  } catch (error) {
    const fault = error instanceof XmlParseError ? error.details[0] : undefined;
    if (!fault) throw error;
    const [what] = fault.message.split('\n');
    throw new Error(`not well-formed XML, line ${fault.line}: ${what ?? ''}`, { cause: error });
  }
}

export function select(from: XmlElement, path: string): XmlElement[] {
  return from.find(compiled(path)).filter((node) => node instanceof XmlElement);
}

/** The whole text of each element, whatever comments lie within it. Empty ones are left out. */
export function texts(from: XmlElement, path: string): string[] {
  return select(from, path)
    .map((element) => element.content.trim())
    .filter(Boolean);
}

export function attribute(element: XmlElement, name: string): string | undefined {
  return element.attr(name)?.value.trim();
}

export function flag(element: XmlElement, name: string): boolean | undefined {
  const value = attribute(element, name);
  return value === undefined ? undefined : value === 'true' || value === '1';
}

const compiledPaths = new Map<string, XmlXPath>();

function compiled(path: string): XmlXPath {
  let xpath = compiledPaths.get(path);
  if (!xpath) {
    // Each namespace is registered anew at every evaluation, so a path gets only those it uses.
    const used = Object.entries(NAMESPACES).filter(([prefix]) => path.includes(`${prefix}:`));
    xpath = XmlXPath.compile(path, Object.fromEntries(used));
    compiledPaths.set(path, xpath);
  }
  return xpath;
}
