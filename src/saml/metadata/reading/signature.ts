import { createHash, createPublicKey, verify } from 'node:crypto';
import { XmlC14NMode, type C14NOptions, type XmlElement } from 'libxml2-wasm';
import { CANONICALISATIONS, DIGESTS, ENVELOPED, SIGNATURE_METHODS } from './algorithms.ts';
import type { Pin } from './pin.ts';
import { withTree } from '../../../platform/xml/tree.ts';
import { attribute, select } from './tree.ts';

export interface Signed {
  /** The pinned key that the signature was made with. */
  key: string;
  usesSha1: boolean;
}

interface Reference {
  uri: string | undefined;
  canonicalisation: C14NOptions;
  hash: string;
  digest: Buffer;
}

/**
 * Accepts one shape of XML signature only: enveloped in the root, covering the root, made by a
 * pinned key. The Signature element is taken out of the tree, so all that is left was signed.
 */
export function verifyAndRemoveSignature(root: XmlElement, pin: Pin): Signed {
  if (select(root, 'ds:Signature').length === 0) throw new Error('the document is not signed');
  const signature = only(root, 'ds:Signature');
  const value = Buffer.from(only(signature, 'ds:SignatureValue').content, 'base64');
  const signedInfo = canonicalSignedInfo(only(signature, 'ds:SignedInfo'));
  const { method, reference } = withTree(signedInfo, (signed) => ({
    method: algorithm(only(signed, 'ds:SignatureMethod'), SIGNATURE_METHODS),
    reference: readReference(only(signed, 'ds:Reference')),
  }));

  const usesSha1 = [method.hash, reference.hash].includes('sha1');
  if (usesSha1 && !pin.allowSha1) throw new Error('the signature uses SHA-1, which is not allowed');
  const key = pin.keys.find((pem) => {
    const key = createPublicKey(pem);
    if (key.asymmetricKeyType !== method.keyType) return false;
    return verify(method.hash, signedInfo, { key, dsaEncoding: 'ieee-p1363' }, value);
  });
  if (!key) throw new Error('the signature does not verify with the pinned certificate');

  signature.remove();
  if (!digestOf(root, reference).equals(reference.digest)) {
    throw new Error('the document was changed after its signature was made');
  }
  return { key, usesSha1 };
}

/**
 * Canonicalising an element in place would walk the whole aggregate. It is made a document of its
 * own instead, with what it inherits: namespaces and, for inclusive C14N, `xml:` attributes.
 */
function canonicalSignedInfo(signedInfo: XmlElement): Buffer {
  const options = canonicalisation(only(signedInfo, 'ds:CanonicalizationMethod'));
  const outermostFirst = select(signedInfo, 'ancestor-or-self::*');
  const inScope = new Map(outermostFirst.flatMap((one) => Object.entries(one.nsDeclarations)));
  for (const own of Object.keys(signedInfo.nsDeclarations)) inScope.delete(own);
  for (const [prefix, uri] of inScope) signedInfo.addNsDeclaration(uri, prefix);
  if (options.mode === XmlC14NMode.XML_C14N_1_0) {
    const attributes = outermostFirst.flatMap(({ attrs }) => attrs);
    const inherited = attributes.filter(({ prefix }) => prefix === 'xml');
    for (const [name, value] of new Map(inherited.map(({ name, value }) => [name, value]))) {
      signedInfo.setAttr(name, value, 'xml');
    }
  }
  const alone = Buffer.from(signedInfo.toString({ format: false }));
  return withTree(alone, ({ doc }) => Buffer.from(doc.canonicalizeToString(options)));
}

function readReference(reference: XmlElement): Reference {
  const [first, second, ...more] = select(reference, 'ds:Transforms/*');
  if (!first || attribute(first, 'Algorithm') !== ENVELOPED || more.length > 0) {
    throw new Error('the signature must have the enveloped transform, and at most C14N after it');
  }
  return {
    uri: attribute(reference, 'URI'),
    // A reference within the document leaves comments out, whatever its transform says.
    canonicalisation: { ...(second && canonicalisation(second)), withComments: false },
    hash: algorithm(only(reference, 'ds:DigestMethod'), DIGESTS),
    digest: Buffer.from(only(reference, 'ds:DigestValue').content, 'base64'),
  };
}

function digestOf(root: XmlElement, { uri, canonicalisation, hash }: Reference): Buffer {
  if (uri !== '') {
    const id = attribute(root, 'ID');
    if (!id || uri !== `#${id}`) throw new Error('the signature does not cover the whole document');
    for (const outside of root.find('/processing-instruction()')) outside.remove();
  }
  const digest = createHash(hash);
  const write = (bytes: Uint8Array): number => {
    digest.update(bytes);
    return bytes.length;
  };
  root.doc.canonicalize({ write, close: () => true }, canonicalisation);
  return digest.digest();
}

function canonicalisation(method: XmlElement): C14NOptions {
  const [inclusive] = select(method, 'ec:InclusiveNamespaces');
  const prefixes = inclusive && attribute(inclusive, 'PrefixList');
  return {
    ...algorithm(method, CANONICALISATIONS),
    inclusiveNamespacePrefixes: prefixes?.match(/\S+/g) ?? undefined,
  };
}

function algorithm<Meaning>(method: XmlElement, known: Map<string, Meaning>): Meaning {
  const name = attribute(method, 'Algorithm') ?? '';
  const meaning = known.get(name);
  if (!meaning) throw new Error(`the signature uses an unsupported ${method.name}: ${name}`);
  return meaning;
}

function only(parent: XmlElement, path: string): XmlElement {
  const [element, ...more] = select(parent, path);
  if (!element || more.length > 0) throw new Error(`a signature needs exactly one ${path}`);
  return element;
}
