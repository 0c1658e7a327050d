import type { CustomAttribute } from '../../login/records/attributes.ts';
import type { HomeOrganisation, HomePolicy } from '../../login/records/home-organisation.ts';

interface Registration {
  issuer: string;
  clientId: string;
  clientSecret: string;
  clientAuthentication?: 'client_secret_basic' | 'client_secret_post';
  requestScopes?: string[];
  requestClaims?: string[];
}

export interface HomeSettings extends HomePolicy {
  name: string;
  oidc?: Registration;
}

/** An OpenID Provider that Stile is a client of. */
export interface Home extends Registration {
  organisation: HomeOrganisation;
  /** Each home has its own, so that an answer cannot pass for another home's. */
  redirectUri: string;
  /** The operator's own attributes. */
  custom?: CustomAttribute[];
}

export function registerHomes(baseUrl: string, identityProviders: HomeSettings[]): Home[] {
  return identityProviders.flatMap((settings) => {
    const { oidc, name, displayName, trustPhone, scopes, identifyBy, mfa } = settings;
    const { formerIds, eppnIdleDays, linkWithoutGate, phoneCountry, attributes } = settings;
    if (!oidc) return [];
    const organisation: HomeOrganisation = {
      protocol: 'oidc',
      id: oidc.issuer,
      name,
      displayName: displayName ?? { en: name },
      keywords: [new URL(oidc.issuer).hostname, ...(scopes ?? [])],
      hidden: false,
      scopes: [],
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
    };
    return { ...oidc, organisation, redirectUri: `${baseUrl}/oidc/callback/${name}` };
  });
}
