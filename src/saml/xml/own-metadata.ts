import type { RequestHandler } from 'express';
import type { Key, KeyRing } from '../../platform/keys/key-ring.ts';
import { exclusiveForm } from './canonical.ts';
import { ENCRYPTION_METHODS } from './encryption.ts';
import {
  contactPersons,
  entityAttributes,
  organisation,
  uiInfo,
  type Publisher,
} from './publisher.ts';
import { allChildren, attribute, children, parse } from './read.ts';
import { tag, write, type Tag } from './write.ts';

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
  for (const role of allChildren(entity)) {
    if (errorUrl) role.setAttribute('errorURL', errorUrl);
    insert(role, tag('md:Extensions', {}, roleExtension, uiInfo(publisher)), role.firstChild);
    for (const key of children(role, 'md:KeyDescriptor')) {
      const methods = attribute(key, 'use') === 'encryption' ? ENCRYPTION_METHODS : [];
      for (const Algorithm of methods) insert(key, tag('md:EncryptionMethod', { Algorithm }));
    }
    if (endOfRole) insert(role, endOfRole);
  }
  const attributes = entityAttributes(publisher, ofEntity);
  if (attributes) insert(entity, tag('md:Extensions', {}, attributes), entity.firstChild);
  for (const part of [...organisation(publisher), ...contactPersons(publisher)]) {
    insert(entity, part);
  }
  return `<?xml version="1.0" encoding="UTF-8"?>\n${exclusiveForm(entity)}\n`;
}

function insert(parent: Element, addition: Tag, before: Node | null = null): void {
  parent.insertBefore(parent.ownerDocument.importNode(parse(write(addition)), true), before);
}

export interface Certificates {
  signing: string[];
  encryption: string[];
}

/** Serves metadata, and describes the entity anew whenever the published keys change. */
export function serveMetadata(
  keys: KeyRing,
  describe: (certificates: Certificates) => string,
): RequestHandler {
  let last: { signing: readonly Key[]; encryption: readonly Key[]; xml: string } | undefined;
  return (_req, res) => {
    const signing = keys.published('saml-signing');
    const encryption = keys.published('saml-encryption');
    if (last?.signing !== signing || last.encryption !== encryption) {
      const xml = describe({
        signing: signing.map(({ certificate }) => certificate),
        encryption: encryption.map(({ certificate }) => certificate),
      });
      last = { signing, encryption, xml };
    }
    res.type('application/samlmetadata+xml').send(last.xml);
  };
}
