import { XmlC14NMode, type C14NOptions, type XmlElement } from 'libxml2-wasm';
import { asDocument, collected, writeCanonical } from '../../platform/xml/canonical.ts';
import { copyOf } from '../../platform/xml/copy.ts';
import { FILE_LIMITS, type Limits } from '../../platform/xml/limits.ts';
import { exactValue } from '../../platform/xml/nodes.ts';
import { withTree } from '../../platform/xml/tree.ts';
import { DIGESTS, ENVELOPED, EXCLUSIVE, meaningOf } from './algorithms.ts';
import { BadMessage } from './bad-message.ts';
import { splitName, type Name } from './names.ts';
import { attribute, select } from './xpath.ts';

const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';

const CANONICALISATIONS = new Map<string | undefined, C14NOptions>([
  [INCLUSIVE, { mode: XmlC14NMode.XML_C14N_1_0 }],
  [`${INCLUSIVE}#WithComments`, { mode: XmlC14NMode.XML_C14N_1_0, withComments: true }],
  [EXCLUSIVE, { mode: XmlC14NMode.XML_C14N_EXCLUSIVE_1_0 }],
  [`${EXCLUSIVE}WithComments`, { mode: XmlC14NMode.XML_C14N_EXCLUSIVE_1_0, withComments: true }],
]);

/** Anyone can have a SignedInfo canonicalised. A real one has 20 nodes, and its namespaces. */
const SIGNED_INFO_LIMITS: Limits = { ...FILE_LIMITS, 'XML nodes': 300, 'levels of XML': 8 };
const MAX_INCLUSIVE_PREFIXES = 32;

export interface Reference {
  uri: string | undefined;
  canonicalisation: C14NOptions;
  hash: string;
  digest: Buffer;
}

/** The bytes that the signature value is over. */
export function canonicalSignedInfo(signedInfo: XmlElement): Buffer {
  const options = canonicalisation(only(signedInfo, 'ds:CanonicalizationMethod'));
  const alone = asDocument(signedInfo, options);
  return withTree(alone, (root) => {
    copyOf(root, alone, SIGNED_INFO_LIMITS);
    return collected((sink) => writeCanonical(root, options, sink));
  });
}

export function referenceIn(signedInfo: XmlElement): Reference {
  const reference = only(signedInfo, 'ds:Reference');
  const [first, second, third] = select(reference, 'ds:Transforms/*');
  if (!first || attribute(first, 'Algorithm') !== ENVELOPED || third) {
    throw new BadMessage(
      'the signature has other transforms than the enveloped one and at most C14N after it',
    );
  }
  return {
    uri: attribute(reference, 'URI'),
    // A reference within the document leaves comments out, whatever its transform says.
    canonicalisation: { ...(second && canonicalisation(second)), withComments: false },
    hash: algorithm(only(reference, 'ds:DigestMethod'), DIGESTS),
    digest: bytesIn(only(reference, 'ds:DigestValue')),
  };
}

function canonicalisation(method: XmlElement): C14NOptions {
  const [inclusive] = select(method, 'ec:InclusiveNamespaces');
  const prefixes = new Set(inclusive && attribute(inclusive, 'PrefixList')?.match(/\S+/g));
  if (prefixes.size > MAX_INCLUSIVE_PREFIXES) {
    throw new BadMessage(`the signature lists over ${MAX_INCLUSIVE_PREFIXES} inclusive prefixes`);
  }
  return {
    ...algorithm(method, CANONICALISATIONS),
    inclusiveNamespacePrefixes: prefixes.size > 0 ? [...prefixes] : undefined,
  };
}

export function algorithm<Meaning>(
  method: XmlElement,
  known: Map<string | undefined, Meaning>,
): Meaning {
  return meaningOf(known, attribute(method, 'Algorithm'), method.name);
}

/** Buffer alone would pass over whatever is not base64. */
export function bytesIn(element: XmlElement): Buffer {
  const base64 = exactValue(element).replace(/[ \t\r\n]+/g, '');
  const bytes = Buffer.from(base64, 'base64');
  if (bytes.toString('base64') !== base64)
    throw new BadMessage(`the ${element.name} is not base64`);
  return bytes;
}

export function only(parent: XmlElement, name: Name): XmlElement {
  const [element, another] = select(parent, name);
  if (element && !another) return element;
  const found = `${another ? 'more than one' : 'no'} ${splitName(name).localName}`;
  throw new BadMessage(`the ${parent.name} has ${found}, where exactly one ${name} belongs`);
}
