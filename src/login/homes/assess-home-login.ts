import { folded, type Identifier } from '../../accounts/identifiers.ts';
import { possiblePhone } from '../../accounts/phone-number.ts';
import { CLOCK_SKEW } from '../../platform/clock.ts';
import { Problem } from '../../platform/problem.ts';
import type { Attributes } from '../records/attributes.ts';
import type { HomeLogin, ProxyRestriction, Signals } from '../records/home-login.ts';
import { homeKey, type HomeOrganisation, type HomePolicy } from '../records/home-organisation.ts';
import { PPT } from '../records/levels.ts';
import { SentTooLittle } from './home-help.ts';
import { identifiersToFindBy } from './identity-rules.ts';

/** What a home organisation said, read from nothing but the part that it signed. */
export interface VerifiedStatement {
  /** AuthnContextClassRef or `acr`. */
  authnClass: string | undefined;
  amr: string[];
  authTime: number | undefined;
  /** SessionNotOnOrAfter or `session_expiry`. */
  endsAt: number | undefined;
  proxyRestriction?: ProxyRestriction;
  identifiers: Identifier[];
  /** `voPersonExternalID` is left out: it is made from the identifiers. */
  attributes: Attributes;
  phones: string[];
  /** The values of any attribute or claim, by the name it was sent under. */
  valuesOf(name: string): string[];
}

const SCOPED_KINDS = ['subject-id', 'pairwise-id', 'eduPersonUniqueId', 'eppn'];
const USUALLY_WANTED = ['subject-id', 'pairwise-id', 'eduPersonPrincipalName'];

/** Takes from a verified statement what the operator's policy lets its organisation say. */
export function assessHomeLogin(
  home: HomeOrganisation,
  said: VerifiedStatement,
  now: number,
): HomeLogin {
  checkTimes(said, now);
  const inScope = scopeCheck(home);
  const scoped = said.identifiers.filter(({ kind }) => SCOPED_KINDS.includes(kind));
  const dropped = scoped.filter(({ value }) => !inScope(value));
  const usual = said.identifiers.filter((identifier) => !dropped.includes(identifier));
  const identifiers = identifiersToFindBy(home, usual, (name) => said.valuesOf(name));
  if (identifiers.length === 0) {
    const why = dropped.length > 0 ? 'within its scopes' : 'that lasts';
    const wanted = home.policy.identifyBy ? [home.policy.identifyBy] : USUALLY_WANTED;
    throw new SentTooLittle(
      'no-identifier',
      `${home.name} sent no identifier ${why}`,
      home,
      wanted,
    );
  }

  const signals = signalsIn(said, home.policy);
  const { voPersonExternalAffiliation, schacHomeOrganization } = said.attributes;
  return {
    home: homeKey(home),
    homeId: home.id,
    identifiers,
    signals,
    saidPassword: signals.authnClass === PPT,
    authTime: Math.min(said.authTime ?? now, now),
    timeKnown: said.authTime !== undefined,
    endsAt: said.endsAt,
    proxyRestriction: said.proxyRestriction,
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

function checkTimes({ authTime, endsAt }: VerifiedStatement, now: number): void {
  if (authTime !== undefined && !(authTime <= now + CLOCK_SKEW)) {
    throw new Problem('bad-answer', 'the time of the login lies in the future');
  }
  // No skew is allowed for: services are told this time, and it must not have passed.
  if (endsAt !== undefined && endsAt <= now) {
    throw new Problem('bad-answer', `the session at home ended at ${new Date(endsAt).toJSON()}`);
  }
}

function signalsIn(said: VerifiedStatement, { mfa }: HomePolicy): Signals {
  return {
    authnClass: said.authnClass?.trim(),
    amr: said.amr,
    attributes: Object.keys(mfa.attributes).map((name) => ({ name, values: said.valuesOf(name) })),
  };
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
