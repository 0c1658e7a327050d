import { BadXml, MalformedXml } from '../../platform/xml/bad-xml.ts';
import type { Element } from '../../platform/xml/element.ts';
import { MESSAGE_LIMITS } from '../../platform/xml/limits.ts';
import { parseXml } from '../../platform/xml/parse.ts';
import { BadMessage, quoted } from './bad-message.ts';
import { splitName, type Name } from './names.ts';

export type { Element };

/** Bytes must be UTF-8. */
export function parse(xml: Buffer | string, limits = MESSAGE_LIMITS): Element {
  try {
    return parseXml(typeof xml === 'string' ? Buffer.from(xml) : xml, limits);
  } catch (error) {
    if (error instanceof MalformedXml) {
      throw new BadMessage(`the XML is not well formed: ${quoted(error.fault)}`);
    }
    throw error instanceof BadXml ? new BadMessage(error.message) : error;
  }
}

export function is(element: Element, name: Name): boolean {
  return isNamed(name)(element);
}

function isNamed(name: Name): (element: Element) => boolean {
  const { namespace, localName } = splitName(name);
  return (element) => element.localName === localName && element.namespaceURI === namespace;
}

export function allChildren(parent: Element | undefined): Element[] {
  return [...(parent?.children ?? [])];
}

export function children(parent: Element | undefined, name: Name): Element[] {
  return parent?.children.filter(isNamed(name)) ?? [];
}

/** In the order of the document. */
export function descendants(parent: Element | undefined): Element[] {
  const found: Element[] = [];
  const visit = (element: Element): void => {
    found.push(element);
    element.children.forEach(visit);
  };
  parent?.children.forEach(visit);
  return found;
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
  return trimmed(element.textContent);
}

/** Of XML's own white space only: `trim` would also make one name of two that differ by U+00A0. */
function trimmed(text: string): string {
  return text.replace(/^[ \t\r\n]+|(?<![ \t\r\n])[ \t\r\n]+$/g, '');
}

export function childText(parent: Element | undefined, name: Name): string | undefined {
  const found = child(parent, name);
  return found && textOf(found);
}

/** An empty attribute is no attribute. */
export function attribute(element: Element | undefined, name: string): string | undefined {
  const value = trimmed(element?.getAttribute(name) ?? '');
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
