import { XmlC14NMode, XmlError, type C14NOptions, type XmlElement } from 'libxml2-wasm';
import { BadXml } from './bad-xml.ts';
import { checkLimit, FILE_LIMITS } from './limits.ts';

/** Gets each piece in libxml2's own memory, so it must use or copy it at once. */
export type Sink = (piece: Uint8Array) => void;

/** Of the whole document of this root. It can take long unless the limits have been checked. */
export function writeCanonical(root: XmlElement, options: C14NOptions, sink: Sink): void {
  try {
    root.doc.canonicalize(handlerFor(sink), options);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw new BadXml('the XML has no canonical form, as when a namespace is not an absolute URI');
  }
}

/**
 * An element as a document of its own, which has the canonical form that the element has in place.
 * There, canonicalising it would walk all of the tree around it. What it inherits is added to it:
 * namespaces and, for inclusive C14N, `xml:` attributes.
 */
export function asDocument(element: XmlElement, { mode }: C14NOptions): Buffer {
  const lineage = lineageOf(element);
  inheritNamespaces(element, lineage);
  if (mode !== XmlC14NMode.XML_C14N_EXCLUSIVE_1_0) inheritXmlAttributes(element, lineage);
  // Not toString, which damages a character that lies across two pieces.
  return collected((sink) => element.save(handlerFor(sink), { format: false }));
}

export function collected(write: (sink: Sink) => void): Buffer {
  const pieces: Buffer[] = [];
  write((piece) => void pieces.push(Buffer.from(piece)));
  return Buffer.concat(pieces);
}

/** From the root down to the element. */
function lineageOf(element: XmlElement | null): XmlElement[] {
  return element ? [...lineageOf(element.parent), element] : [];
}

function inheritNamespaces(element: XmlElement, lineage: XmlElement[]): void {
  const inScope = new Map(lineage.flatMap((one) => Object.entries(one.nsDeclarations)));
  checkLimit(FILE_LIMITS, 'nested XML namespaces', inScope.size);
  for (const own of Object.keys(element.nsDeclarations)) inScope.delete(own);
  for (const [prefix, uri] of inScope) if (uri) element.addNsDeclaration(uri, prefix);
}

function inheritXmlAttributes(element: XmlElement, lineage: XmlElement[]): void {
  const inherited = lineage.flatMap(({ attrs }) => attrs).filter(({ prefix }) => prefix === 'xml');
  const values = new Map(inherited.map(({ name, value }) => [name, value]));
  checkLimit(FILE_LIMITS, 'attributes on an XML element', values.size);
  for (const [name, value] of values) element.setAttr(name, value, 'xml');
}

function handlerFor(sink: Sink): { write(piece: Uint8Array): number; close(): boolean } {
  return {
    write(piece) {
      sink(piece);
      return piece.length;
    },
    close: () => true,
  };
}
