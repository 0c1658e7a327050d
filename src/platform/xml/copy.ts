import {
  XmlCData,
  XmlElement,
  XmlText,
  XmlTreeNode,
  type XmlAttribute,
  type XmlNode,
} from 'libxml2-wasm';
import { Element, type Name } from './element.ts';
import { checkLimit, type Limits } from './limits.ts';

const BYTE_ORDER_MARK = Buffer.from('\ufeff');

/** Copies a document out of libxml2's memory, and stops at the first limit that it passes. */
export function copyOf(root: XmlElement, source: Buffer, limits: Limits): Element {
  const valueOf = source.includes(BYTE_ORDER_MARK, 1) ? exactValue : plainValue;
  let [nodes, lookUps] = [0, 0];

  function countNodes(count: number): void {
    checkLimit(limits, 'XML nodes', (nodes += count));
  }

  function checkNamespace(prefix: string, uri: string): void {
    checkLimit(limits, 'characters in an XML prefix', prefix.length);
    checkLimit(limits, 'characters in an XML namespace', uri.length);
  }

  // Checked at each use too, as libxml2-wasm does not list a declaration of the prefix `__proto__`.
  function nameOf({ prefix, name, namespaceUri }: XmlElement | XmlAttribute): Name {
    checkNamespace(prefix, namespaceUri);
    return { prefix, localName: name, namespaceURI: namespaceUri };
  }

  function copy(
    node: XmlElement,
    parent: Element | undefined,
    level: number,
    outer: number,
  ): Element {
    const { attrs } = node;
    const declarations = Object.entries(node.nsDeclarations);
    const namespaces = outer + declarations.length;
    checkLimit(limits, 'levels of XML', level);
    checkLimit(limits, 'attributes on an XML element', attrs.length);
    checkLimit(limits, 'nested XML namespaces', namespaces);
    checkLimit(limits, 'XML namespace look-ups', (lookUps += namespaces * (namespaces + level)));
    countNodes(1 + attrs.length + declarations.length);
    for (const [prefix, uri] of declarations) checkNamespace(prefix, uri);

    const element = new Element(nameOf(node), parent, source);
    element.declarations.push(...declarations);
    for (const attr of attrs) {
      const { prefix, localName, namespaceURI } = nameOf(attr);
      element.attributes.push({ prefix, localName, namespaceURI, value: valueOf(attr) });
    }
    for (const inner of childNodes(node)) {
      if (inner instanceof XmlElement) {
        const child = copy(inner, element, level + 1, namespaces);
        element.children.push(child);
        element.content.push(child);
        continue;
      }
      if (!(inner instanceof XmlText)) countNodes(1);
      if (inner instanceof XmlText || inner instanceof XmlCData)
        element.content.push(valueOf(inner));
    }
    return element;
  }

  return copy(root, undefined, 1, 0);
}

/** libxml2-wasm cannot step past a processing instruction. XPath can, but is slower. */
function childNodes(parent: XmlElement): XmlNode[] {
  const nodes: XmlNode[] = [];
  let node: XmlNode | null = parent.firstChild;
  for (; node instanceof XmlTreeNode; node = node.next) nodes.push(node);
  return node ? parent.find('node()') : nodes;
}

function plainValue(node: XmlNode): string {
  return node.content;
}

/** libxml2-wasm takes a U+FEFF at the start of a value for a byte-order mark, and drops it. */
function exactValue(node: XmlNode): string {
  const value = node.eval('concat(" ", .)');
  return typeof value === 'string' ? value.slice(1) : '';
}
