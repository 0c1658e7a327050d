import { XmlCData, XmlElement, XmlText, type XmlAttribute, type XmlNode } from 'libxml2-wasm';
import { Element, type Name } from './element.ts';
import { checkLimit, type Limits } from './limits.ts';
import { nextSibling, valueReader } from './nodes.ts';

/** Of an element and its ancestors together. */
interface Nesting {
  levels: number;
  namespaces: number;
  attributes: number;
  /** By prefix. Fetching an element's namespace from libxml2 would take longer than all else. */
  uris: Map<string, string>;
}

const OUTSIDE: Nesting = { levels: 0, namespaces: 0, attributes: 0, uris: new Map() };

/** Copies a document out of libxml2's memory, and stops at the first limit that it passes. */
export function copyOf(root: XmlElement, source: Buffer, limits: Limits): Element {
  const valueOf = valueReader(root, source, limits);
  let [nodes, lookUps] = [0, 0];

  function countNodes(count: number): void {
    checkLimit(limits, 'XML nodes', (nodes += count));
  }

  function checkedUri(prefix: string, uri: string): string {
    checkLimit(limits, 'characters in an XML prefix', prefix.length);
    checkLimit(limits, 'characters in an XML namespace', uri.length);
    return uri;
  }

  function within(outer: Nesting, attributes: number, declarations: [string, string][]): Nesting {
    const inner = {
      levels: outer.levels + 1,
      namespaces: outer.namespaces + declarations.length,
      attributes: outer.attributes + attributes,
      uris: declarations.length > 0 ? new Map(outer.uris) : outer.uris,
    };
    lookUps += inner.namespaces * (inner.namespaces + inner.levels + inner.attributes);
    checkLimit(limits, 'levels of XML', inner.levels);
    checkLimit(limits, 'attributes on an XML element', attributes);
    checkLimit(limits, 'nested XML namespaces', inner.namespaces);
    checkLimit(limits, 'XML namespace look-ups', lookUps);
    countNodes(1 + attributes + declarations.length);
    for (const [prefix, uri] of declarations) inner.uris.set(prefix, checkedUri(prefix, uri));
    return inner;
  }

  function nameOf(node: XmlElement | XmlAttribute, { uris }: Nesting): Name {
    const { prefix, name: localName } = node;
    if (!prefix && !(node instanceof XmlElement)) return { prefix, localName, namespaceURI: '' };
    // No declaration is listed for the prefixes `xml` and `__proto__`.
    const namespaceURI = uris.get(prefix) ?? checkedUri(prefix, node.namespaceUri);
    return { prefix, localName, namespaceURI };
  }

  function copy(node: XmlElement, parent: Element | undefined, outer: Nesting): Element {
    const { attrs } = node;
    const declarations = Object.entries(node.nsDeclarations);
    const nesting = within(outer, attrs.length, declarations);
    const element = new Element(nameOf(node, nesting), parent, source);
    element.declarations.push(...declarations);
    for (const attr of attrs) {
      const { prefix, localName, namespaceURI } = nameOf(attr, nesting);
      element.attributes.push({ prefix, localName, namespaceURI, value: valueOf(attr) });
    }
    for (let inner: XmlNode | null = node.firstChild; inner; inner = nextSibling(inner)) {
      if (inner instanceof XmlElement) {
        const child = copy(inner, element, nesting);
        element.children.push(child);
        element.content.push(child);
        continue;
      }
      countNodes(1);
      if (inner instanceof XmlText || inner instanceof XmlCData)
        element.content.push(valueOf(inner));
    }
    return element;
  }

  return copy(root, undefined, OUTSIDE);
}
