import { randomUUID } from 'node:crypto';
import { DOMParser } from '@xmldom/xmldom';

export const PROTOCOL = 'urn:oasis:names:tc:SAML:2.0:protocol';
export const ASSERTION = 'urn:oasis:names:tc:SAML:2.0:assertion';
export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';

type Attributes = Record<string, string | number | boolean | undefined>;
type Child = string | false | undefined;

/** Children are markup: wrap text in `escaped`. Absent attributes and children are left out. */
export function tag(name: string, attributes: Attributes = {}, ...children: Child[]): string {
  const written = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${escaped(String(value))}"`);
  return `<${name}${written.join('')}>${children.filter(Boolean).join('')}</${name}>`;
}

export function escaped(text: string): string {
  return text.replace(/[&<>"\r\n\t\u0085\u2028]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export function newId(): string {
  return `_${randomUUID()}`;
}

export function instant(time: number): string {
  return new Date(time).toISOString();
}

export function parseXml(xml: string): Element {
  const refuse = (fault: unknown): never => {
    throw new Error(`malformed XML: ${String(fault)}`);
  };
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- xmldom 0.8 has no other way.
  const parser = new DOMParser({ errorHandler: refuse });
  const root: unknown = parser.parseFromString(xml, 'text/xml').documentElement;
  return isElement(root) ? root : refuse('it has no root');
}

/** With the namespaces that it inherits. */
export function serialised(element: unknown): string {
  return String(element).replace(/[\r\u0085\u2028]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

// The parser's own types are of no use: they clash with those of the newer one inside samlify.
function isElement(node: unknown): node is Element {
  return node instanceof Object && 'tagName' in node;
}

/** Descendants by local name. */
export function all(within: Element | undefined, name: string): Element[] {
  return within ? Array.from(within.getElementsByTagNameNS('*', name)) : [];
}

export function first(within: Element | undefined, name: string): Element | undefined {
  return all(within, name)[0];
}

export function textOf(within: Element | undefined, name: string): string | undefined {
  return first(within, name)?.textContent;
}

export function attributeOf(element: Element | undefined, name: string): string | undefined {
  return element?.getAttributeNode(name)?.value;
}
