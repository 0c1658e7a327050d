import { XmlElement } from 'libxml2-wasm';
import { copyOf } from './copy.ts';
import type { Element } from './element.ts';
import { inUtf8 } from './encoding.ts';
import { FILE_LIMITS, type Limits } from './limits.ts';
import { withTree } from './tree.ts';

/** Returns the root. Throws `BadXml`, or a `Problem` that names the limit which was passed. */
export function parseXml(utf8: Buffer, limits: Limits): Element {
  return withTree(utf8, (root) => copyOf(root, utf8, limits));
}

/** A file in whichever encoding an editor has saved it. Its size is for the caller to limit. */
export function parseXmlFile(bytes: Buffer): Element {
  return parseXml(inUtf8(bytes), FILE_LIMITS);
}

/** The element in a new tree of libxml2, which lives only for as long as `read` runs. */
export function withNodeOf<Result>(element: Element, read: (node: XmlElement) => Result): Result {
  return withTree(element.source, (root) => {
    const node = root.get(pathTo(element));
    if (!(node instanceof XmlElement)) throw new Error('the element is not in its own source');
    return read(node);
  });
}

function pathTo(element: Element): string {
  const parent = element.parentNode;
  return parent ? `${pathTo(parent)}/*[${parent.children.indexOf(element) + 1}]` : '/*';
}
