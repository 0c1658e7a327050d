import type { IDToken } from 'openid-client';
import { readAttributes } from '../../login/homes/read-attributes.ts';
import type { CustomAttribute } from '../../login/records/attributes.ts';
import type { HomePolicy } from '../../login/records/home-organisation.ts';
import type { VerifiedStatement } from '../../login/homes/assess-home-login.ts';
import { SECOND } from '../../platform/clock.ts';
import { Problem } from '../../platform/problem.ts';

export type Claims = Partial<Record<string, unknown>>;

/** Userinfo describes the person, not this login: it adds attributes, and never a sign of MFA. */
export function statementOf(
  policy: HomePolicy,
  idToken: IDToken,
  userinfo: Claims,
  custom?: CustomAttribute[],
): VerifiedStatement {
  const claims = merge(idToken, userinfo);
  const named = (name: string): string[] => textsIn(claims[name]);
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
    attributes: readAttributes(policy, custom, {
      named,
      usual: ({ claim, secondClaim = claim }) => [claim, secondClaim].flatMap(named),
      mailVerified: claims.email_verified === true,
    }),
    phones: named(policy.attributes?.mobile ?? 'phone_number'),
    names: Object.keys({ ...idToken, ...userinfo }),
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
  return { ...claims, email_verified: flagsOn('email').includes('true') };
}

function textsIn(claim: unknown): string[] {
  const values: unknown[] = Array.isArray(claim) ? claim : [claim];
  return values
    .filter((value) => ['string', 'number', 'boolean'].includes(typeof value) && value !== '')
    .map(String);
}
