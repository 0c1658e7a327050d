import { createHash, createPublicKey } from 'node:crypto';
import type { XmlElement } from 'libxml2-wasm';
import { inUtf8 } from '../../../platform/xml/encoding.ts';
import { FILE_LIMITS, type Limits } from '../../../platform/xml/limits.ts';
import { parseXml } from '../../../platform/xml/parse.ts';
import { parseTree } from '../../../platform/xml/tree.ts';
import { verifyAndRemoveSignature } from '../../xml/enveloped-signature.ts';
import { select } from '../../xml/xpath.ts';
import type { Edition } from './edition.ts';
import { descriptorsIn, readEntity, type Descriptor, type Entity } from './entity.ts';
import { instant, lifetimeOf, shortest } from './lifetime.ts';
import type { Pin, Signed } from './pin.ts';

export interface Metadata {
  edition: Edition;
  /** Of all that the document declares, usable or not. Only SAML 2 roles count. */
  counts: { entities: number; identityProviders: number; services: number };
  entities: Entity[];
  skipped: { entityId: string; reason: string }[];
}

export type Summary = Omit<Metadata, 'entities'>;

const IN_SERVER_LIMITS: Limits = { ...FILE_LIMITS, 'XML namespace look-ups': 5_000_000 };

/** For a small document, in the server's own process, which canonicalising must not hold up. */
export function parseMetadata(bytes: Buffer, pin?: Pin): Metadata {
  if (pin) parseXml(inUtf8(bytes), IN_SERVER_LIMITS);
  const scan = scanMetadata(bytes, pin);
  const entities: Entity[] = [];
  for (;;) {
    const { done, value } = scan.next();
    if (done) return { ...value, entities };
    entities.push(value);
  }
}

/**
 * With a pin, nothing is read from a document until its signature has been verified.
 * `release` is called as soon as the bytes are no longer needed.
 */
export function* scanMetadata(
  bytes: Buffer,
  pin?: Pin,
  release?: () => void,
): Generator<Entity, Summary> {
  const digest = createHash('sha256').update(bytes).digest('hex');
  const tree = parseTree(inUtf8(bytes));
  try {
    release?.();
    return yield* readEntities(tree.root, { digest, ...readRoot(tree.root, pin) });
  } finally {
    tree.dispose();
  }
}

function readRoot(root: XmlElement, pin: Pin | undefined): Omit<Edition, 'digest'> {
  if (select(root, 'self::md:EntitiesDescriptor | self::md:EntityDescriptor').length === 0) {
    throw new Error(`the document is not SAML 2 metadata: its root is <${root.name}>`);
  }
  const signed = pin && verifyWithPin(root, pin);
  const [publication] = select(root, 'md:Extensions/mdrpi:PublicationInfo');
  const createdAt = publication && instant(publication, 'creationInstant');
  return { createdAt, ...lifetimeOf(root), signed };
}

function verifyWithPin(root: XmlElement, { keys: pems, allowSha1 }: Pin): Signed {
  const keys = pems.map((pem) => createPublicKey(pem));
  const trusted = { keys, source: 'the pinned certificate', allowSha1 };
  const { key, usesSha1 } = verifyAndRemoveSignature(root, trusted);
  return { key: key.export({ type: 'spki', format: 'pem' }).toString(), usesSha1 };
}

function* readEntities(root: XmlElement, edition: Edition): Generator<Entity, Summary> {
  const descriptors = descriptorsIn(root);
  const skipped: Summary['skipped'] = [];
  const seen = new Set<string>();
  let { cacheDuration } = edition;
  for (const descriptor of descriptors) {
    const { entityId } = descriptor;
    const skip = (reason: string): void => void skipped.push({ entityId, reason });
    const fault = faultOf(descriptor, seen);
    seen.add(entityId);
    if (fault) {
      skip(fault);
      continue;
    }
    const entity = readEntity(descriptor, skip);
    if (!entity) continue;
    ({ cacheDuration } = shortest([{ cacheDuration }, entity.idp ?? {}, entity.sp ?? {}]));
    yield entity;
  }
  const counts = {
    entities: descriptors.length,
    identityProviders: descriptors.filter(({ idp }) => idp).length,
    services: descriptors.filter(({ sp }) => sp).length,
  };
  return { edition: { ...edition, cacheDuration }, counts, skipped };
}

function faultOf({ entityId, idp, sp }: Descriptor, seen: Set<string>): string | undefined {
  if (!/^\P{Cc}{1,1024}$/u.test(entityId)) return 'no valid entityID';
  if (seen.has(entityId)) return 'an earlier entity has the same entityID';
  if (!idp && !sp) return 'neither a SAML 2 identity provider nor a SAML 2 service';
  return undefined;
}
