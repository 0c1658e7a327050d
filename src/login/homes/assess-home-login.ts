import { folded, type Identifier } from '../../accounts/identifiers.ts';
import { possiblePhone } from '../../accounts/phone-number.ts';
import { CLOCK_SKEW } from '../../platform/clock.ts';
import { Problem } from '../../platform/problem.ts';
import type { Attributes } from '../records/attributes.ts';
import type { HomeLogin } from '../records/home-login.ts';
import { homeKey, type HomeOrganisation, type HomePolicy } from '../records/home-organisation.ts';
import { MFA, PHISHING_RESISTANT, PPT, type Level } from '../records/levels.ts';
import { identifiersToFindBy } from './identity-rules.ts';

/** What a home organisation said, read from nothing but the part that it signed. */
export interface VerifiedStatement {
  /** AuthnContextClassRef or `acr`. */
  authnClass: string | undefined;
  amr: string[];
  authTime: number | undefined;
  identifiers: Identifier[];
  /** `voPersonExternalID` is left out: it is made from the identifiers. */
  attributes: Attributes;
  phones: string[];
  /** The values of any attribute or claim, by the name it was sent under. */
  valuesOf(name: string): string[];
}

const SCOPED_KINDS = ['subject-id', 'pairwise-id', 'eduPersonUniqueId', 'eppn'];

/** Judges a verified statement by the operator's policy for its organisation. */
export function assessHomeLogin(
  home: HomeOrganisation,
  said: VerifiedStatement,
  now: number,
): HomeLogin {
  if (said.authTime !== undefined && !(said.authTime <= now + CLOCK_SKEW)) {
    throw new Problem('bad-answer', 'the time of the login lies in the future');
  }
  const inScope = scopeCheck(home);
  const scoped = said.identifiers.filter(({ kind }) => SCOPED_KINDS.includes(kind));
  const dropped = scoped.filter(({ value }) => !inScope(value));
  const usual = said.identifiers.filter((identifier) => !dropped.includes(identifier));
  const identifiers = identifiersToFindBy(home, usual, (name) => said.valuesOf(name));
  if (identifiers.length === 0) {
    const why = dropped.length > 0 ? 'within its scopes' : 'that lasts';
    throw new Problem('no-identifier', `${home.name} sent no identifier ${why}`);
  }

  const authnClass = said.authnClass?.trim();
  const { voPersonExternalAffiliation, schacHomeOrganization } = said.attributes;
  return {
    home: homeKey(home),
    homeId: home.id,
    identifiers,
    level: levelSignalled(home.policy, said),
    saidPhishingResistant: home.policy.mfa.trust && authnClass === PHISHING_RESISTANT,
    saidPassword: authnClass === PPT,
    authTime: Math.min(said.authTime ?? now, now),
    timeKnown: said.authTime !== undefined,
    attributes: {
      ...said.attributes,
      voPersonExternalID: [...new Set(scoped.map(({ value }) => value).filter(inScope))],
      voPersonExternalAffiliation: voPersonExternalAffiliation?.filter(inScope),
      schacHomeOrganization: schacHomeOrganization?.filter((domain) => inScope(`_@${domain}`)),
    },
    phone: home.policy.trustPhone
      ? said.phones.map((phone) => possiblePhone(phone)).find(Boolean)
      : undefined,
  };
}

function levelSignalled({ mfa }: HomePolicy, said: VerifiedStatement): Level {
  if (!mfa.trust) return 'single';
  const signalled =
    [MFA, ...mfa.classes].includes(said.authnClass?.trim() ?? '') ||
    said.amr.some((method) => mfa.amr.includes(method)) ||
    Object.entries(mfa.attributes).some(([name, signals]) =>
      said.valuesOf(name).some((value) => signals.includes(value)),
    );
  return signalled ? 'mfa' : 'single';
}

function scopeCheck({ scopes, policy }: HomeOrganisation): (value: string) => boolean {
  const allowed = policy.scopes?.map((value) => ({ value, regexp: false })) ?? scopes;
  return (scopedValue) => {
    const [local, scope, ...more] = folded(scopedValue).split('@');
    if (!local || !scope || more.length > 0) return false;
    return allowed.some(({ value, regexp }) =>
      regexp ? matchesWhole(value, scope) : value.toLowerCase() === scope,
    );
  };
}

function matchesWhole(pattern: string, scope: string): boolean {
  try {
    return scope.length <= 127 && new RegExp(`^(?:${pattern})$`, 'i').test(scope);
  } catch {
    return false;
  }
}
