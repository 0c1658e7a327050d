import { ATTRIBUTE_NAMES, type AttributeName } from '../../login/records/attributes.ts';
import type { Answer } from '../../login/records/outcome.ts';
import { CLAIM_OF } from '../claim-names.ts';
import { inSeconds } from '../seconds.ts';

export type Claims = Record<string, string | string[] | undefined>;

/** How and when the person logged in, as every token says it (RFC 9470). */
export interface Assurance {
  acr: string;
  amr: string[];
  /** Left out if home did not say. */
  auth_time?: number;
}

const COMMUNITY_CLAIMS = [
  'voperson_external_id',
  'voperson_external_affiliation',
  'schac_home_organization',
  'eduperson_entitlement',
  'eduperson_assurance',
];

/** Research communities ask for each of their claims by a scope of the same name. */
export const CLAIMS_BY_SCOPE: Record<string, string[]> = {
  openid: ['sub', 'voperson_id', 'acr', 'amr', 'auth_time'],
  profile: ['name', 'given_name', 'family_name', ...COMMUNITY_CLAIMS],
  email: ['email'],
  ...Object.fromEntries(['voperson_id', ...COMMUNITY_CLAIMS].map((claim) => [claim, [claim]])),
};

export const SCOPES = [...Object.keys(CLAIMS_BY_SCOPE), 'offline_access'];

export function assuranceOf({ authnClass, methods, authTime, timeKnown }: Answer): Assurance {
  return { acr: authnClass, amr: methods, auth_time: timeKnown ? inSeconds(authTime) : undefined };
}

/** What was released to the service, as far as it asked for it by scope or by name. */
export function claimsOf(answer: Answer, scopes: string[], named: string[]): Claims {
  const byScope = Object.entries(CLAIMS_BY_SCOPE).filter(([scope]) => scopes.includes(scope));
  const asked = [...byScope.flatMap(([, claims]) => claims), ...named];
  const claims: Claims = { voperson_id: answer.personId };
  for (const attribute of ATTRIBUTE_NAMES) {
    const { claim, single } = CLAIM_OF[attribute];
    const values = answer.attributes[attribute];
    if (values && asked.includes(claim)) claims[claim] = single ? values[0] : values;
  }
  return claims;
}

/** Without those that the operator has stopped releasing. */
export function stillReleased(claims: Claims, release: AttributeName[]): Claims {
  const withheld = ATTRIBUTE_NAMES.filter((name) => !release.includes(name)).map(
    (name) => CLAIM_OF[name].claim,
  );
  return Object.fromEntries(Object.entries(claims).filter(([claim]) => !withheld.includes(claim)));
}
