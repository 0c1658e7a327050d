import { attributeTable, type CustomAttribute } from '../../../login/records/attributes.ts';
import { bundleFor } from './categories.ts';
import type { Entity } from '../reading/entity.ts';
import { addHome, addService, isRequested, noParties, type Parties } from './parties.ts';
import type { Federation, Override } from './settings.ts';

const NO_OVERRIDE: Omit<Override, 'entityId'> = {
  trustPhone: false,
  mfa: { trust: true, classes: [], amr: [], attributes: {} },
  require: 'single',
  pairwise: false,
  allowSha1: false,
  sendScoping: false,
  encrypt: true,
};

/** The entities of an aggregate that the operator lets in, with the overrides applied. */
export function membersOf(
  federation: Federation,
  entities: Entity[],
  custom?: CustomAttribute[],
): Parties {
  const overrides = new Map(federation.overrides.map((override) => [override.entityId, override]));
  const admitted = serviceFilter(federation);
  const onRequest = attributeTable(custom).filter(({ name }) =>
    federation.releaseOnRequest?.includes(name),
  );
  const parties = noParties();
  for (const entity of entities.filter(entityFilter(federation))) {
    const terms = {
      name: entity.entityId,
      federation: federation.name,
      ...(overrides.get(entity.entityId) ?? NO_OVERRIDE),
    };
    addHome(parties, entity, terms);
    if (!entity.sp || !admitted(entity)) continue;
    const requested = onRequest.filter(({ saml }) => isRequested(entity, saml));
    const bundle = bundleFor(
      entity.categories,
      requested.map(({ name }) => name),
    );
    addService(parties, entity, {
      ...terms,
      release: terms.release ?? bundle.release,
      byCategory: terms.release === undefined,
      custom,
      pairwise: terms.pairwise || bundle.pairwise,
    });
  }
  return parties;
}

function entityFilter({ include, exclude }: Federation): (entity: Entity) => boolean {
  const included = include && new Set(include);
  const excluded = new Set(exclude);
  return ({ entityId }) => (included?.has(entityId) ?? true) && !excluded.has(entityId);
}

function serviceFilter({ services }: Federation): (entity: Entity) => boolean {
  if (services === 'all') return () => true;
  const listed = new Set(services.entityIds);
  return ({ entityId, categories }) =>
    listed.has(entityId) || categories.some((category) => services.categories.includes(category));
}
