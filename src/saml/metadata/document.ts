import { createHash } from 'node:crypto';
import type { XmlElement } from 'libxml2-wasm';
import { messageOf } from '../../platform/problem.ts';
import type { Edition } from './edition.ts';
import { instant, least, lifetimeOf, type Lifetime } from './lifetime.ts';
import type { Pin } from './pin.ts';
import { readIdpRole, readSpRole, type IdpRole, type SpRole } from './roles.ts';
import { verifyAndRemoveSignature } from './signature.ts';
import { attribute, select, texts, withTree } from './tree.ts';

/** Stored as JSON between runs: a change to its shape needs a new FORMAT in copies.ts. */
export interface Entity {
  entityId: string;
  categories: string[];
  wantsPairwiseId: boolean;
  idp?: IdpRole & Lifetime;
  sp?: SpRole & Lifetime;
}

export interface Metadata {
  edition: Edition;
  /** Of all that the document declares, usable or not. Only SAML 2 roles count. */
  counts: { entities: number; identityProviders: number; services: number };
  entities: Entity[];
  skipped: { entityId: string; reason: string }[];
}

const SAML2 = `contains(concat(" ", normalize-space(@protocolSupportEnumeration), " "),
  " urn:oasis:names:tc:SAML:2.0:protocol ")`;
const CATEGORY = 'http://macedir.org/entity-category';
const SUBJECT_ID_WANTED = 'urn:oasis:names:tc:SAML:profiles:subject-id:req';

/** With a pin, nothing is read from a document until its signature has been verified. */
export function parseMetadata(bytes: Buffer, pin?: Pin): Metadata {
  return withTree(bytes, (root) => {
    if (select(root, 'self::md:EntitiesDescriptor | self::md:EntityDescriptor').length === 0) {
      throw new Error(`the document is not SAML 2 metadata: its root is <${root.name}>`);
    }
    const signed = pin && verifyAndRemoveSignature(root, pin);
    const [publication] = select(root, 'md:Extensions/mdrpi:PublicationInfo');
    const metadata: Metadata = {
      edition: {
        digest: createHash('sha256').update(bytes).digest('hex'),
        createdAt: publication && instant(publication, 'creationInstant'),
        signed,
        ...lifetimeOf(root),
      },
      counts: { entities: 0, identityProviders: 0, services: 0 },
      entities: [],
      skipped: [],
    };
    const seen = new Set<string>();
    for (const lineage of lineagesBelow([root])) addEntity(metadata, lineage, seen);
    return metadata;
  });
}

/** An EntityDescriptor, then the groups that enclose it. */
type Lineage = [XmlElement, ...XmlElement[]];

function lineagesBelow(lineage: Lineage): Lineage[] {
  if (lineage[0].name === 'EntityDescriptor') return [lineage];
  // The `self::` tests spare libxml2 a union of node sets, whose cost is quadratic.
  return select(lineage[0], '*[self::md:EntityDescriptor or self::md:EntitiesDescriptor]').flatMap(
    (child) => lineagesBelow([child, ...lineage]),
  );
}

function addEntity(metadata: Metadata, lineage: Lineage, seen: Set<string>): void {
  const { edition, counts, entities, skipped } = metadata;
  const [element] = lineage;
  const entityId = attribute(element, 'entityID') ?? '';
  const [idpElement] = select(element, `md:IDPSSODescriptor[${SAML2}]`);
  const [spElement] = select(element, `md:SPSSODescriptor[${SAML2}]`);
  counts.entities += 1;
  if (idpElement) counts.identityProviders += 1;
  if (spElement) counts.services += 1;

  const skip = (reason: string): void => void skipped.push({ entityId, reason });
  if (!/^\P{Cc}{1,1024}$/u.test(entityId)) return skip('no valid entityID');
  if (seen.has(entityId)) return skip('an earlier entity has the same entityID');
  seen.add(entityId);
  if (!idpElement && !spElement) return skip('neither a SAML 2 identity provider nor a service');

  function usable<Role>(
    role: XmlElement,
    read: (role: XmlElement) => Role,
  ): (Role & Lifetime) | undefined {
    try {
      const lifetime = [role, ...lineage].reduce<Lifetime>(
        (sum, part) => lifetimeOf(part, sum),
        {},
      );
      edition.cacheDuration = least(edition.cacheDuration, lifetime.cacheDuration);
      return { ...read(role), validUntil: lifetime.validUntil };
    } catch (error) {
      skip(`${role.name}: ${messageOf(error)}`);
      return undefined;
    }
  }
  const idp = idpElement && usable(idpElement, readIdpRole);
  const sp = spElement && usable(spElement, readSpRole);
  if (!idp && !sp) return;
  entities.push({
    entityId,
    categories: entityAttribute(element, CATEGORY),
    wantsPairwiseId: entityAttribute(element, SUBJECT_ID_WANTED).includes('pairwise-id'),
    idp,
    sp,
  });
}

function entityAttribute(entity: XmlElement, name: string): string[] {
  const attributes = 'md:Extensions/mdattr:EntityAttributes/saml:Attribute';
  return texts(entity, `${attributes}[@Name="${name}"]/saml:AttributeValue`);
}
