import { createHash } from 'node:crypto';
import type { Edition } from './edition.ts';
import { descriptorsIn, readEntity, type Descriptor, type Entity } from './entity.ts';
import { instant, lifetimeOf, shortest } from './lifetime.ts';
import type { Pin } from './pin.ts';
import { verifyAndRemoveSignature } from './signature.ts';
import { select, withTree } from './tree.ts';

export interface Metadata {
  edition: Edition;
  /** Of all that the document declares, usable or not. Only SAML 2 roles count. */
  counts: { entities: number; identityProviders: number; services: number };
  entities: Entity[];
  skipped: { entityId: string; reason: string }[];
}

/**
 * With a pin, nothing is read from a document until its signature has been verified.
 * `release` is called as soon as the bytes are no longer needed.
 */
export function parseMetadata(bytes: Buffer, pin?: Pin, release?: () => void): Metadata {
  const digest = createHash('sha256').update(bytes).digest('hex');
  return withTree(bytes, (root) => {
    release?.();
    if (select(root, 'self::md:EntitiesDescriptor | self::md:EntityDescriptor').length === 0) {
      throw new Error(`the document is not SAML 2 metadata: its root is <${root.name}>`);
    }
    const signed = pin && verifyAndRemoveSignature(root, pin);
    const lifetime = lifetimeOf(root);
    const [publication] = select(root, 'md:Extensions/mdrpi:PublicationInfo');
    const descriptors = descriptorsIn(root);
    const { entities, skipped } = readEntities(descriptors);
    const roles = entities.flatMap(({ idp, sp }) => [idp ?? {}, sp ?? {}]);
    return {
      edition: {
        digest,
        createdAt: publication && instant(publication, 'creationInstant'),
        validUntil: lifetime.validUntil,
        cacheDuration: shortest([lifetime, ...roles]).cacheDuration,
        signed,
      },
      counts: {
        entities: descriptors.length,
        identityProviders: descriptors.filter(({ idp }) => idp).length,
        services: descriptors.filter(({ sp }) => sp).length,
      },
      entities,
      skipped,
    };
  });
}

function readEntities(descriptors: Descriptor[]): Pick<Metadata, 'entities' | 'skipped'> {
  const entities: Entity[] = [];
  const skipped: Metadata['skipped'] = [];
  const seen = new Set<string>();
  for (const descriptor of descriptors) {
    const { entityId, idp, sp } = descriptor;
    const skip = (reason: string): void => void skipped.push({ entityId, reason });
    if (!/^\P{Cc}{1,1024}$/u.test(entityId)) skip('no valid entityID');
    else if (seen.has(entityId)) skip('an earlier entity has the same entityID');
    else if (!idp && !sp) skip('neither a SAML 2 identity provider nor a SAML 2 service');
    else {
      const entity = readEntity(descriptor, skip);
      if (entity) entities.push(entity);
    }
    seen.add(entityId);
  }
  return { entities, skipped };
}
