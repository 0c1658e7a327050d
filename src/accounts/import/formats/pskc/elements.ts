import type { Element } from '../../../../platform/xml/element.ts';

// Names are matched in any case and namespace: privacyIDEA writes them through an HTML library,
// and vendors differ over the namespace of the PBKDF2 parameters.
const same = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

export function childrenNamed(parent: Element, name: string): Element[] {
  return parent.children.filter(({ localName }) => same(localName, name));
}

export function child(parent: Element | undefined, ...path: string[]): Element | undefined {
  return path.reduce((found, name) => found && childrenNamed(found, name)[0], parent);
}

export function textAt(parent: Element | undefined, ...path: string[]): string | undefined {
  const text = child(parent, ...path)?.textContent.trim();
  return text === '' ? undefined : text;
}

export function attribute(element: Element | undefined, name: string): string | undefined {
  return element?.attributes.find(({ localName }) => same(localName, name))?.value.trim();
}
