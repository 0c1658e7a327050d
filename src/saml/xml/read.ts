import { DOMParser } from '@xmldom/xmldom';
import { messageOf } from '../../platform/problem.ts';
import { BadMessage, quoted } from './bad-message.ts';
import { splitName, type Name } from './names.ts';
import { screen } from './screen.ts';

const ELEMENT_NODE = 1;

const STRICT = {
  errorHandler(_level: string, complaint: unknown): never {
    throw new Error(String(complaint));
  },
  // Left alone, the parser follows XML 1.1, and so changes U+0085 and U+2028 in signed values.
  normalizeLineEndings: (xml: string): string => xml.replace(/\r\n?/g, '\n'),
};

export function parse(xml: string): Element {
  screen(xml);
  try {
    // Unknown, as the parser's types clash with those of the newer one inside samlify.
    const root: unknown = new DOMParser(STRICT).parseFromString(xml, 'text/xml').documentElement;
    if (!isElement(root)) throw new Error('it has no root');
    return root;
  } catch (error) {
    throw new BadMessage(`the XML is not well formed: ${quoted(messageOf(error))}`);
  }
}

export function is(node: Node, name: Name): boolean {
  return isElement(node) && isNamed(name)(node);
}

function isNamed(name: Name): (element: Element) => boolean {
  const { namespace, localName } = splitName(name);
  return (element) => element.localName === localName && element.namespaceURI === namespace;
}

export function isElement(node: unknown): node is Element {
  return node instanceof Object && 'nodeType' in node && node.nodeType === ELEMENT_NODE;
}

export function allChildren(parent: Element | undefined): Element[] {
  const found: Element[] = [];
  for (let node = parent?.firstChild; node; node = node.nextSibling) {
    if (isElement(node)) found.push(node);
  }
  return found;
}

export function children(parent: Element | undefined, name: Name): Element[] {
  return allChildren(parent).filter(isNamed(name));
}

export function descendants(parent: Element): Element[] {
  return allChildren(parent).flatMap((node) => [node, ...descendants(node)]);
}

/** Refuses a second one, so that no two readers can pick differently. */
export function child(parent: Element | undefined, name: Name): Element | undefined {
  const [first, second] = children(parent, name);
  if (second) throw new BadMessage(`the message has more than one ${second.localName}`);
  return first;
}

export function requiredChild(parent: Element, name: Name): Element {
  const found = child(parent, name);
  if (!found) throw new BadMessage(`the ${parent.localName} has no ${splitName(name).localName}`);
  return found;
}

/** All of the text, also that which follows a comment, without the space around it. */
export function textOf(element: Element): string {
  return element.textContent.trim();
}

export function childText(parent: Element | undefined, name: Name): string | undefined {
  const found = child(parent, name);
  return found && textOf(found);
}

/** An empty attribute is no attribute. */
export function attribute(element: Element | undefined, name: string): string | undefined {
  const value = element?.getAttribute(name)?.trim();
  return value === '' ? undefined : value;
}

export function flag(element: Element, name: string): boolean {
  const value = attribute(element, name)?.toLowerCase() ?? 'false';
  if (!['true', '1', 'false', '0'].includes(value)) {
    throw new BadMessage(`${name} is ${quoted(value)}, which is neither true nor false`);
  }
  return value === 'true' || value === '1';
}

export function wholeNumber(element: Element | undefined, name: string): number | undefined {
  const value = attribute(element, name);
  if (value === undefined) return undefined;
  if (!/^\+?\d{1,15}$/.test(value)) {
    throw new BadMessage(`${name} is ${quoted(value)}, which is not a whole number`);
  }
  return Number(value);
}

/** SAML's times are in UTC, whether or not they say so. */
export function time(element: Element | undefined, name: string): number | undefined {
  const value = attribute(element, name);
  if (value === undefined) return undefined;
  const [, local, zone = 'Z'] =
    /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)?$/.exec(value) ?? [];
  const instant = local ? Date.parse(local + zone) : NaN;
  if (Number.isNaN(instant))
    throw new BadMessage(`${name} is ${quoted(value)}, which is not a time`);
  return instant;
}

export function requiredTime(element: Element, name: string): number {
  const instant = time(element, name);
  if (instant === undefined) throw new BadMessage(`the ${element.localName} has no ${name}`);
  return instant;
}
