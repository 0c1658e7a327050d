import { C14nCanonicalization, ExclusiveCanonicalization } from 'xml-crypto';
import { messageOf } from '../../platform/problem.ts';
import { BadMessage, quoted } from './bad-message.ts';
import { NAMESPACES } from './names.ts';
import { attribute, child, isElement } from './read.ts';

const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
export const EXCLUSIVE = NAMESPACES.ec;

const MAX_PREFIXES = 64;

/** xml-crypto sorts prefixes as a dictionary would, where the standard puts `Z` before `a`. */
function byPrefix(one: Declaration, other: Declaration): number {
  return Number(one.prefix > other.prefix) - Number(one.prefix < other.prefix);
}

class Exclusive extends ExclusiveCanonicalization {
  override nsCompare = byPrefix;
}

class Inclusive extends C14nCanonicalization {
  override nsCompare = byPrefix;
}

/**
 * The bytes that a signature covers, by the method that a Transform or CanonicalizationMethod
 * names. Comments never count, as a reference by ID leaves them out whatever the method.
 */
export function canonical(element: Element, method: Element | undefined): string {
  const algorithm = (method ? attribute(method, 'Algorithm') : INCLUSIVE)?.replace(
    /#WithComments$/,
    '#',
  );
  if (algorithm !== EXCLUSIVE && algorithm !== INCLUSIVE && algorithm !== `${INCLUSIVE}#`) {
    throw new BadMessage(`the signature uses the unknown transform ${quoted(algorithm)}`);
  }
  const prefixList = attribute(child(method, 'ec:InclusiveNamespaces'), 'PrefixList');
  const options = {
    // An element without a prefix declares the default namespace itself: it would be there twice.
    ancestorNamespaces: inheritedNamespaces(element).filter(
      ({ prefix }) => prefix || element.prefix,
    ),
    inclusiveNamespacesPrefixList: prefixList?.split(/\s+/, MAX_PREFIXES),
  };
  try {
    return algorithm === EXCLUSIVE
      ? new Exclusive().process(element, options)
      : new Inclusive().process(element, options);
  } catch (error) {
    throw new BadMessage(`the signed XML has no canonical form: ${quoted(messageOf(error))}`);
  }
}

export function exclusiveForm(element: Element): string {
  return new Exclusive().process(element, {});
}

export interface Declaration {
  prefix: string;
  namespaceURI: string;
}

/** Those that hold inside an element. The default namespace has the empty prefix. */
export function namespacesInScope(element: Element): Declaration[] {
  return [...ownNamespaces(element), ...inheritedNamespaces(element)];
}

function inheritedNamespaces(element: Element): Declaration[] {
  const parent = element.parentNode;
  const own = new Set(ownNamespaces(element).map(({ prefix }) => prefix));
  if (!isElement(parent)) return [];
  return namespacesInScope(parent).filter(
    ({ prefix, namespaceURI }) => namespaceURI && !own.has(prefix),
  );
}

function ownNamespaces(element: Element): Declaration[] {
  return Array.from(element.attributes)
    .filter(({ name, prefix }) => name === 'xmlns' || prefix === 'xmlns')
    .map(({ name, value }) => ({ prefix: name.slice('xmlns:'.length), namespaceURI: value }));
}
