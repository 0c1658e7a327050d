import { Problem } from '../problem.ts';

/**
 * Parsing takes linear time, but canonicalising does not: it sorts an element's attributes by
 * insertion, looks each namespace up among all the others, and writes it out wherever it is used.
 */
export interface Limits {
  'levels of XML': number;
  /** Elements, attributes, namespace declarations, comments, CDATA sections and instructions. */
  'XML nodes': number;
  'attributes on an XML element': number;
  /** Those that an element and its ancestors declare. */
  'nested XML namespaces': number;
  /** Each element counts its nested namespaces, times those and its level together. */
  'XML namespace look-ups': number;
  'characters in an XML namespace': number;
  'characters in an XML prefix': number;
}

export const MESSAGE_LIMITS: Limits = {
  'levels of XML': 64,
  'XML nodes': 25_000,
  'attributes on an XML element': 64,
  'nested XML namespaces': 64,
  'XML namespace look-ups': 1_000_000,
  'characters in an XML namespace': 200,
  'characters in an XML prefix': 32,
};

/** For metadata and token files, whose root may declare the namespaces of all that it gathers. */
export const FILE_LIMITS: Limits = {
  ...MESSAGE_LIMITS,
  'XML nodes': Infinity,
  'nested XML namespaces': 256,
  'XML namespace look-ups': Infinity,
  'characters in an XML prefix': 64,
};

export function checkLimit(limits: Limits, what: keyof Limits, count: number): void {
  if (count <= limits[what]) return;
  const limit = `${limits[what]} ${what}`;
  throw new Problem('too-large', `the document has over ${limit}`, limit);
}
