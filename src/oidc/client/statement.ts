import type { IDToken } from 'openid-client';
import { ATTRIBUTE_NAMES, type Attributes } from '../../login/records/attributes.ts';
import type { HomePolicy } from '../../login/records/home-organisation.ts';
import type { VerifiedStatement } from '../../login/homes/assess-home-login.ts';
import { SECOND } from '../../platform/clock.ts';
import { Problem } from '../../platform/problem.ts';
import { CLAIM_OF } from '../claim-names.ts';

export type Claims = Partial<Record<string, unknown>>;

/** Userinfo describes the person, not this login: it adds attributes, and never a sign of MFA. */
export function statementOf(
  policy: HomePolicy,
  idToken: IDToken,
  userinfo: Claims,
): VerifiedStatement {
  const claims = merge(idToken, userinfo);
  const attributes: Attributes = {};
  for (const name of ATTRIBUTE_NAMES) attributes[name] = textsIn(claims[CLAIM_OF[name].claim]);
  return {
    authnClass: typeof idToken.acr === 'string' ? idToken.acr : undefined,
    amr: textsIn(idToken.amr),
    authTime: idToken.auth_time === undefined ? undefined : idToken.auth_time * SECOND,
    endsAt: sessionExpiryIn(idToken),
    identifiers: [
      { kind: 'sub', value: idToken.sub },
      ...textsIn(claims.eduperson_principal_name).map(
        (value) => ({ kind: 'eppn', value }) as const,
      ),
    ],
    attributes: {
      ...attributes,
      voPersonExternalID: undefined,
      voPersonExternalAffiliation: textsIn(claims.eduperson_scoped_affiliation),
    },
    phones: textsIn(claims.phone_number),
    valuesOf: (name) => textsIn(name in policy.mfa.attributes ? idToken[name] : claims[name]),
  };
}

/** From OpenID Connect Enterprise Extensions. */
function sessionExpiryIn({ session_expiry: expiry }: IDToken): number | undefined {
  if (expiry === undefined || expiry === null) return undefined;
  if (typeof expiry !== 'number') throw new Problem('bad-answer', 'session_expiry is not a number');
  return expiry * SECOND;
}

/** Leaves out a phone number unless it is verified, and an address that is said not to be. */
function merge(idToken: Claims, userinfo: Claims): Claims {
  const claims = { ...userinfo, ...idToken };
  // A flag speaks of the value beside it, and may come as a boolean or as its name.
  const flagsOn = (name: string): string[] =>
    [idToken, userinfo]
      .filter((source) => (source[name] ?? claims[name]) === claims[name])
      .flatMap((source) => textsIn(source[`${name}_verified`]));

  const phoneFlags = flagsOn('phone_number');
  if (!phoneFlags.includes('true') || phoneFlags.includes('false')) delete claims.phone_number;
  if (flagsOn('email').includes('false')) delete claims.email;
  return claims;
}

function textsIn(claim: unknown): string[] {
  const values: unknown[] = Array.isArray(claim) ? claim : [claim];
  return values
    .filter((value) => ['string', 'number', 'boolean'].includes(typeof value) && value !== '')
    .map(String);
}
