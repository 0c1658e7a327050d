import { NAME_AND_EMAIL } from '../../../login/records/attributes.ts';
import type { HomePolicy } from '../../../login/records/home-organisation.ts';
import type { Service, ServicePolicy } from '../../../login/records/login-request.ts';
import { serviceOf } from '../../../login/records/service.ts';
import type { Localised } from '../../../platform/pages/localised.ts';
import type { Cipher } from '../../xml/encryption/methods.ts';
import { shortName } from '../../xml/attribute-names.ts';
import { HIDE_FROM_DISCOVERY } from './categories.ts';
import type { Entity } from '../reading/entity.ts';
import type { SamlHome, SamlService } from '../entities.ts';

const TARGETED_ID = 'eduPersonTargetedID';

export interface Expiring<Party> {
  party: Party;
  validUntil?: number;
}

/** The parties that one source vouches for, by entity ID. */
export interface Parties {
  homes: Map<string, Expiring<SamlHome>>;
  services: Map<string, Expiring<SamlService>>;
}

export function noParties(): Parties {
  return { homes: new Map(), services: new Map() };
}

type HomeTerms = HomePolicy & {
  name: string;
  allowSha1: boolean;
  sendScoping: boolean;
  federation?: string;
};
type ServiceTerms = ServicePolicy &
  Pick<Service, 'byCategory' | 'custom' | 'federation'> & {
    name: string;
    allowSha1: boolean;
    encrypt: boolean;
    cipher?: Cipher;
    unsolicited?: boolean;
  };

/** Adds the entity's identity provider, if it has one, on the operator's terms. */
export function addHome({ homes }: Parties, entity: Entity, terms: HomeTerms): void {
  const { idp } = entity;
  if (!idp) return;
  const { name, displayName, trustPhone, scopes, mfa, allowSha1, sendScoping } = terms;
  const { formerIds, eppnIdleDays, linkWithoutGate, phoneCountry, attributes, federation } = terms;
  // Identifiers are stored under this name, so it must not depend on how the operator spells it.
  const identifyBy = terms.identifyBy && shortName(terms.identifyBy);
  const party: SamlHome = {
    protocol: 'saml',
    id: entity.entityId,
    name,
    displayName: displayName ?? orElse(idp.displayName, name),
    keywords: [...idp.keywords, ...(displayName ? Object.values(idp.displayName) : [])],
    hidden: entity.categories.includes(HIDE_FROM_DISCOVERY),
    federation,
    scopes: idp.scopes,
    policy: {
      displayName,
      trustPhone,
      scopes,
      identifyBy,
      formerIds,
      eppnIdleDays,
      linkWithoutGate,
      phoneCountry,
      attributes,
      mfa,
    },
    singleSignOn: idp.singleSignOn,
    errorUrl: idp.errorUrl,
    supportEmail: idp.supportEmail,
    signingCertificates: idp.signingCertificates,
    wantsSignedRequests: idp.wantsSignedRequests,
    allowSha1,
    sendScoping,
  };
  homes.set(entity.entityId, { party, validUntil: idp.validUntil });
}

/** Adds the entity's service, if it has one, on the operator's terms. */
export function addService({ services }: Parties, entity: Entity, terms: ServiceTerms): void {
  const { sp } = entity;
  if (!sp) return;
  if (terms.secondFactorOnly && sp.signingCertificates.length === 0) {
    throw new Error('its metadata has no signing key, which secondFactorOnly needs');
  }
  const { name, release = NAME_AND_EMAIL } = terms;
  const displayName = terms.displayName ?? orElse(sp.displayName, name);
  // It is the persistent NameID, which any service may ask for.
  const targetedId = isRequested(entity, TARGETED_ID) ? [TARGETED_ID] : [];
  const party: SamlService = {
    service: serviceOf(
      { protocol: terms.secondFactorOnly ? 'sfo' : 'saml', id: entity.entityId, name, displayName },
      {
        ...terms,
        release: [...new Set([...release, ...targetedId])],
        pairwise: terms.pairwise || entity.wantsPairwiseId,
      },
    ),
    assertionConsumers: sp.assertionConsumers,
    singleLogout: sp.singleLogout,
    signingCertificates: sp.signingCertificates,
    encryptionCertificates: terms.encrypt ? sp.encryptionCertificates : [],
    encryptionMethods: sp.encryptionMethods,
    cipher: terms.cipher,
    signsRequests: sp.signsRequests,
    nameIdFormats: sp.nameIdFormats,
    unsolicited: terms.unsolicited,
    allowSha1: terms.allowSha1,
  };
  services.set(entity.entityId, { party, validUntil: sp.validUntil });
}

export function isRequested({ sp }: Entity, attribute: string): boolean {
  return sp?.requestedAttributes?.some((name) => shortName(name) === shortName(attribute)) ?? false;
}

function orElse(names: Localised, name: string): Localised {
  return Object.keys(names).length > 0 ? names : { en: name };
}
