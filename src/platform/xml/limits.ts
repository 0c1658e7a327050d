import { Problem } from '../problem.ts';

/**
 * Parsing takes linear time, but canonicalising does not: it sorts an element's attributes by
 * insertion, looks each namespace up among all the others, and writes it out wherever it is used.
 */
export interface Limits {
  'levels of XML': number;
  /** Elements, attributes, namespace declarations, texts, comments, CDATA sections and instructions. */
  'XML nodes': number;
  'attributes on an XML element': number;
  /** Those that an element and its ancestors declare. */
  'nested XML namespaces': number;
  /** Each element seeks its nested namespaces among those, its ancestors, and their attributes. */
  'XML namespace look-ups': number;
  'characters in an XML namespace': number;
  'characters in an XML prefix': number;
  /** Of texts, and of attributes. Each takes a slow way out of libxml2. */
  'XML values that begin with U+FEFF': number;
}

export const MESSAGE_LIMITS: Limits = {
  'levels of XML': 64,
  'XML nodes': 25_000,
  'attributes on an XML element': 32,
  'nested XML namespaces': 64,
  'XML namespace look-ups': 1_500_000,
  'characters in an XML namespace': 200,
  'characters in an XML prefix': 20,
  'XML values that begin with U+FEFF': 20,
};

/** For metadata and token files, whose root may declare the namespaces of all that it gathers. */
export const FILE_LIMITS: Limits = {
  ...MESSAGE_LIMITS,
  'XML nodes': Infinity,
  'attributes on an XML element': 64,
  'nested XML namespaces': 256,
  'XML namespace look-ups': Infinity,
  'characters in an XML prefix': 64,
  'XML values that begin with U+FEFF': 1000,
};

export function checkLimit(limits: Limits, what: keyof Limits, count: number): void {
  if (count <= limits[what]) return;
  const limit = `${limits[what]} ${what}`;
  throw new Problem('too-large', `the document has over ${limit}`, { limit });
}
