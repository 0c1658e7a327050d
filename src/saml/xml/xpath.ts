// Reads from libxml2's own tree, for signatures and for metadata, which is too large to copy.
import { XmlElement, XmlXPath } from 'libxml2-wasm';
import { NAMESPACES } from './names.ts';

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
