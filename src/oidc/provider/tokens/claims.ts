import { ATTRIBUTE_NAMES } from '../../../login/records/attributes.ts';
import type { Service } from '../../../login/records/login-request.ts';
import type { Answer } from '../../../login/records/outcome.ts';
import {
  sentTo,
  valuesOf,
  type Described,
  type SentAttribute,
} from '../../../login/records/service.ts';
import { inSeconds } from '../../seconds.ts';

export type Claims = Record<string, string | string[] | boolean | undefined>;

/** How and when the person logged in, as every token says it (RFC 9470). */
export interface Assurance {
  acr: string;
  amr: string[];
  /** Left out if home did not say. */
  auth_time?: number;
}

type Terms = Parameters<typeof sentTo>[0];

/** A claim that a service may get. */
interface Offer {
  claim: string;
  scopes: string[];
  valueFor(person: Described): Claims[string];
}

const IDENTIFIERS: Offer[] = [
  { claim: 'voperson_id', scopes: ['openid', 'voperson_id'], valueFor: ({ personId }) => personId },
  {
    claim: 'preferred_username',
    scopes: ['profile', 'aarc'],
    // Applications key accounts on it, so it is never a name that two people could have.
    valueFor: ({ release, subject }) => release.username ?? subject,
  },
];

function offersTo(service: Terms): Offer[] {
  return [...sentTo(service).flatMap(offersOf), ...IDENTIFIERS];
}

function offersOf(sent: SentAttribute): Offer[] {
  const { name, claim, secondClaim, scopes, single, constant } = sent;
  const valueFor = (person: Described): Claims[string] => {
    const values = valuesOf(sent, person);
    return single || values.length === 0 ? values[0] : values;
  };
  const offers: Offer[] = [{ claim, scopes, valueFor }];
  if (secondClaim) {
    const others = scopes.filter((scope) => scope !== claim);
    offers.push({ claim: secondClaim, scopes: [...others, secondClaim], valueFor });
  }
  if (name === 'mail' && claim === 'email' && !constant) {
    offers.push({
      claim: 'email_verified',
      scopes,
      valueFor: ({ release }) => release.mailVerified || undefined,
    });
  }
  return offers;
}

/** The claims of each scope: those of the built-in table, and the names that these services want. */
export function claimsByScope(services: Terms[] = []): Record<string, string[]> {
  const claims = new Map([['openid', new Set(['sub', 'acr', 'amr', 'auth_time'])]]);
  for (const { claim, scopes } of [{ release: ATTRIBUTE_NAMES }, ...services].flatMap(offersTo)) {
    for (const scope of scopes)
      claims.set(scope, (claims.get(scope) ?? new Set<string>()).add(claim));
  }
  return Object.fromEntries([...claims].map(([scope, names]) => [scope, [...names]]));
}

export const SCOPES = [...Object.keys(claimsByScope()), 'offline_access'];

export function assuranceOf({ authnClass, methods, authTime, timeKnown }: Answer): Assurance {
  return { acr: authnClass, amr: methods, auth_time: timeKnown ? inSeconds(authTime) : undefined };
}

/** What was released to the service, as far as it asked for it by scope or by name. */
export function claimsOf(
  person: Described,
  service: Service,
  scopes: string[],
  named: string[],
): Claims {
  const asked = offersTo(service).filter(
    (offer) => named.includes(offer.claim) || offer.scopes.some((scope) => scopes.includes(scope)),
  );
  return Object.fromEntries(asked.map((offer) => [offer.claim, offer.valueFor(person)]));
}

/** What API tokens and introspection carry, whatever the scopes (RFC 9068, 2.2.3.1). */
export function entitlementsOf(person: Described, service: Service): string[] | undefined {
  const sent = sentTo(service).find(({ name }) => name === 'eduPersonEntitlement');
  const values = sent ? valuesOf(sent, person) : [];
  return values.length > 0 ? values : undefined;
}

/** Without what the operator has stopped releasing. */
export function stillReleased(
  { subject, claims, entitlements }: { subject: string; claims: Claims; entitlements?: string[] },
  service: Service,
): { claims: Claims; entitlements?: string[] } {
  const offered = offersTo(service).map(({ claim }) => claim);
  const getsEntitlements = sentTo(service).some(({ name }) => name === 'eduPersonEntitlement');
  const kept = Object.fromEntries(
    Object.entries(claims).filter(([claim]) => offered.includes(claim)),
  );
  if (kept.preferred_username && !service.release.includes('uid'))
    kept.preferred_username = subject;
  return {
    claims: kept,
    entitlements: getsEntitlements ? entitlements : undefined,
  };
}
