// Two things that libxml2-wasm gets wrong in reading a tree.
import { XmlNode, XmlTreeNode, XmlXPath, type XmlElement } from 'libxml2-wasm';
import { checkLimit, type Limits } from './limits.ts';

/** It gives a processing instruction no `next`, though that of other nodes works for one. */
export function nextSibling(node: XmlNode): XmlNode | null {
  if (node instanceof XmlTreeNode) return node.next;
  const next: unknown = Reflect.get(XmlTreeNode.prototype, 'next', node);
  return next instanceof XmlNode ? next : null;
}

const MARK = '\ufeff';
const TEXTS = 'descendant::text()';
const ATTRIBUTES = 'descendant-or-self::*/@*';
const IS_MARKED = `[starts-with(., "${MARK}")]`;
const AFTER_A_SPACE = XmlXPath.compile('concat(" ", .)');

/**
 * It takes a U+FEFF at the start of a text or attribute for a byte-order mark, and drops it.
 * Canonical XML writes that character out, so whatever was signed is read exactly.
 */
export function valueReader(
  root: XmlElement,
  source: Buffer,
  limits: Limits,
): (node: XmlNode) => string {
  if (!source.includes(MARK, 1)) return ({ content }) => content;
  const count = (path: string): number => Number(root.eval(`count(${path})`));
  // Looking into a value takes far longer than counting it.
  checkLimit(limits, 'XML nodes', count(TEXTS) + count(ATTRIBUTES));
  const marked = [TEXTS, ATTRIBUTES].flatMap((path) => {
    // Counted first, as a list of nodes is sorted, which can take quadratic time.
    checkLimit(limits, 'XML values that begin with U+FEFF', count(path + IS_MARKED));
    return root.find(path + IS_MARKED);
  });
  return (node) => (marked.some((one) => one.isSameNode(node)) ? exactValue(node) : node.content);
}

/** The slow way, which keeps a U+FEFF at the start. */
export function exactValue(node: XmlNode): string {
  const spaced = node.eval(AFTER_A_SPACE);
  return typeof spaced === 'string' ? spaced.slice(1) : node.content;
}
