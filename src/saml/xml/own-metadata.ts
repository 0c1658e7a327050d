import type { RequestHandler } from 'express';
import type { Key, KeyRing } from '../../platform/keys/key-ring.ts';
import { ENCRYPTION_METHODS } from './encryption/methods.ts';
import { NAMESPACES } from './names.ts';
import {
  contactPersons,
  entityAttributes,
  organisation,
  uiInfo,
  type Publisher,
} from './publisher.ts';
import { attribute, parse, type Element } from './read.ts';
import { tag, write, type Tag, type XmlAttributes } from './write.ts';

/** The order that the schema wants, which is none of samlify's own. */
export const ROLE_ORDER = [
  'KeyDescriptor',
  'SingleLogoutService',
  'NameIDFormat',
  'SingleSignOnService',
  'AssertionConsumerService',
];

/** What federations expect of an entity, and samlify has no setting for. */
interface Additions {
  /** Entity attributes, by name. */
  ofEntity: Record<string, string[] | undefined>;
  errorUrl?: string;
  roleExtension?: Tag;
  endOfRole?: Tag;
}

export function completed(
  samlifyMetadata: { getMetadata(): string },
  publisher: Publisher,
  { ofEntity, errorUrl, roleExtension, endOfRole }: Additions,
): string {
  const entity = parse(samlifyMetadata.getMetadata());
  const roles = entity.children.map((role) => {
    const { name, attributes, content } = asTag(role);
    const extensions = tag('md:Extensions', {}, roleExtension, uiInfo(publisher));
    return tag(name, { ...attributes, errorURL: errorUrl }, extensions, ...content, endOfRole);
  });
  const attributes = entityAttributes(publisher, ofEntity);
  const descriptor = tag(
    'md:EntityDescriptor',
    attributesOf(entity),
    attributes && tag('md:Extensions', {}, attributes),
    ...roles,
    ...organisation(publisher),
    ...contactPersons(publisher),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${write(descriptor)}\n`;
}

/** What samlify wrote, with the methods that Stile reads added to each encryption key. */
function asTag(element: Element): Tag {
  const prefix = element.namespaceURI === NAMESPACES.ds ? 'ds' : 'md';
  const methods = attribute(element, 'use') === 'encryption' ? ENCRYPTION_METHODS : [];
  return tag(
    `${prefix}:${element.localName}`,
    attributesOf(element),
    ...element.content.map((part) => (typeof part === 'string' ? part : asTag(part))),
    ...methods.map((Algorithm) => tag('md:EncryptionMethod', { Algorithm })),
  );
}

function attributesOf({ attributes }: Element): XmlAttributes {
  return Object.fromEntries(attributes.map(({ localName, value }) => [localName, value]));
}

export interface Certificates {
  signing: string[];
  encryption: string[];
}

/** Serves metadata, and describes the entity anew whenever the published keys change. */
export function serveMetadata(
  keys: KeyRing,
  describe: (certificates: Certificates) => Promise<string> | string,
): RequestHandler {
  let last: { signing: readonly Key[]; encryption: readonly Key[]; xml: string } | undefined;
  return async (_req, res) => {
    const signing = keys.published('saml-signing');
    const encryption = keys.published('saml-encryption');
    if (last?.signing !== signing || last.encryption !== encryption) {
      const xml = await describe({
        signing: signing.map(({ certificate }) => certificate),
        encryption: encryption.map(({ certificate }) => certificate),
      });
      last = { signing, encryption, xml };
    }
    res.type('application/samlmetadata+xml').send(last.xml);
  };
}
