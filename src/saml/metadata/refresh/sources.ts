import type { Metadata } from '../reading/document.ts';
import type { Entity } from '../reading/entity.ts';
import { isUrl, type Origin } from './download.ts';
import { membersOf } from '../parties/federation.ts';
import type { Lifetime } from '../reading/lifetime.ts';
import { addHome, addService, noParties, type Parties } from '../parties/parties.ts';
import { readPin } from '../reading/pin.ts';
import type { Federation, MetadataLink, TrustSettings } from '../parties/settings.ts';

/** A stored copy does not keep the reasons for what was skipped. */
type Contents = Pick<Metadata, 'entities'> & Partial<Pick<Metadata, 'skipped'>>;

/** An entry of the configuration that names metadata. */
export interface Source {
  /** Such as `federations.edugain`. */
  name: string;
  link: MetadataLink;
  /** All the settings that its parties are made from. */
  terms: unknown;
  /** Absent for an explicit entry. */
  federation?: Federation;
  /** Whether it is the operator's own file: taken as it is, with no copy kept. */
  ownFile: boolean;
  /** Throws if the document does not hold what the entry needs. */
  partiesIn(contents: Contents): Parties;
  /** The entity IDs that the operator has set terms for here. No other source may supply them. */
  claims(role: keyof Parties, held: Parties): string[];
}

/** Explicit entries come first. */
export function sourcesOf(settings: TrustSettings): Source[] {
  const { identityProviders, services, federations, attributes: custom } = settings;
  return [
    ...identityProviders.flatMap(({ saml, ...entry }) => {
      if (!saml) return [];
      return explicit(`identityProviders.${entry.name}`, 'homes', saml, entry, (parties, entity) =>
        addHome(parties, entity, { ...entry, ...saml }),
      );
    }),
    ...services.flatMap(({ saml, ...entry }) => {
      if (!saml) return [];
      return explicit(
        `services.${entry.name}`,
        'services',
        saml,
        [entry, custom],
        (parties, entity) => addService(parties, entity, { ...entry, ...saml, custom }),
      );
    }),
    ...federations.map((federation) => federated(federation, custom)),
  ];
}

/** Reads the pinned certificate, and throws if it cannot. */
export function originOf({ metadata, certificate, allowSha1 }: MetadataLink): Origin {
  const pin = certificate === undefined ? undefined : readPin(certificate, allowSha1);
  return { location: metadata, pin };
}

/** An explicit entry is about one entity, which may expire before the document around it. */
export function lifetimeAt(source: Source, edition: Lifetime, parties: Parties): Lifetime {
  const [only] = source.federation ? [] : [...parties.homes.values(), ...parties.services.values()];
  return { validUntil: (only ?? edition).validUntil, cacheDuration: edition.cacheDuration };
}

function explicit(
  name: string,
  ownRole: keyof Parties,
  link: MetadataLink,
  policy: unknown,
  add: (parties: Parties, entity: Entity) => void,
): Source {
  return {
    name,
    link,
    terms: [link, policy],
    ownFile: !isUrl(link.metadata),
    partiesIn(contents) {
      const parties = noParties();
      add(parties, pick(contents, ownRole, link.entityId));
      return parties;
    },
    // Until a download succeeds the URL is the best guess: many entities are named after it.
    claims: (role, held) =>
      role === ownRole ? [link.entityId ?? [...held[role].keys()][0] ?? link.metadata] : [],
  };
}

function federated(federation: Federation, custom: TrustSettings['attributes']): Source {
  return {
    name: `federations.${federation.name}`,
    link: federation,
    terms: [federation, custom],
    federation,
    ownFile: false,
    partiesIn({ entities }) {
      if (entities.length === 0) throw new Error('the aggregate holds no usable entity');
      return membersOf(federation, entities, custom);
    },
    claims: () => federation.overrides.map(({ entityId }) => entityId),
  };
}

function pick({ entities, skipped = [] }: Contents, role: keyof Parties, id?: string): Entity {
  const kind = role === 'homes' ? 'identity provider' : 'service';
  const wanted = ({ entityId }: { entityId: string }): boolean => !id || entityId === id;
  const [entity, ...others] = entities
    .filter(wanted)
    .filter(({ idp, sp }) => (role === 'homes' ? idp : sp));
  if (others.length > 0) {
    throw new Error(`the metadata holds ${others.length + 1} ${kind}s: choose one with entityId`);
  }
  if (entity) return entity;
  const reason = skipped.find(wanted)?.reason;
  const missing = `the metadata holds no usable SAML 2 ${kind}${id ? ` named ${id}` : ''}`;
  throw new Error(reason ? `${missing} (${reason})` : missing);
}
