import type { Identifier } from '../../accounts/identifiers.ts';
import { possiblePhone } from '../../accounts/values/phone-number.ts';
import { CLOCK_SKEW } from '../../platform/clock.ts';
import type { Log } from '../../platform/log.ts';
import { clockFinding, Problem, type Finding } from '../../platform/problem.ts';
import type { Attributes } from '../records/attributes.ts';
import type { HomeLogin, ProxyRestriction, Signals } from '../records/home-login.ts';
import { homeKey, type HomeOrganisation, type HomePolicy } from '../records/home-organisation.ts';
import { PPT } from '../records/levels.ts';
import { SentTooLittle } from './home-help.ts';
import { isInScope, withinScopes } from '../records/scopes.ts';
import { identifiersToFindBy } from './identity-rules.ts';

/** What a home organisation said, read from nothing but the part that it signed. */
export interface VerifiedStatement {
  /** AuthnContextClassRef or `acr`. */
  authnClass: string | undefined;
  /** Those of further AuthnStatements. */
  furtherClasses?: string[];
  amr: string[];
  authTime: number | undefined;
  /** SessionNotOnOrAfter or `session_expiry`. */
  endsAt: number | undefined;
  proxyRestriction?: ProxyRestriction;
  identifiers: Identifier[];
  /** `voPersonExternalID` is left out: it is made from the identifiers. */
  attributes: Attributes;
  phones: string[];
  /** The names of all the attributes or claims that came. */
  names: string[];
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
  log: Log,
): HomeLogin {
  checkTimes(said, now);
  const scoped = said.identifiers.filter(({ kind }) => SCOPED_KINDS.includes(kind));
  const dropped = scoped.filter(({ value }) => !isInScope(home, value));
  const usual = said.identifiers.filter((identifier) => !dropped.includes(identifier));
  const identifiers = identifiersToFindBy(home, usual, (name) => said.valuesOf(name));
  if (identifiers.length === 0) {
    const why = dropped.length > 0 ? 'within its scopes' : 'that lasts';
    const wanted = home.policy.identifyBy ? [home.policy.identifyBy] : USUALLY_WANTED;
    // The cause is cut short in the log, and Microsoft's names are long.
    log.info({ home: home.name, names: namesIn(said) }, 'attributes that home sent');
    const cause = `${home.name} sent no identifier ${why}${hint(home, said)}`;
    throw new SentTooLittle('no-identifier', cause, home, wanted, scopeFinding(home, dropped));
  }

  const signals = signalsIn(said, home.policy);
  const voPersonExternalID = [...new Set(scoped.map(({ value }) => value))];
  return {
    home: homeKey(home),
    homeId: home.id,
    identifiers,
    signals,
    saidPassword: [signals.authnClass, ...(said.furtherClasses ?? [])].includes(PPT),
    authTime: Math.min(said.authTime ?? now, now),
    timeKnown: said.authTime !== undefined,
    endsAt: said.endsAt,
    proxyRestriction: said.proxyRestriction,
    attributes: withinScopes(home, { ...said.attributes, voPersonExternalID }),
    phone: home.policy.trustPhone ? phoneIn(said, home, log) : undefined,
  };
}

/** Only the scopes: what stands before them names a person. */
function scopeFinding({ scopes, policy }: HomeOrganisation, dropped: Identifier[]): Finding {
  if (dropped.length === 0) return {};
  const allowed = policy.scopes ?? scopes.map(({ value }) => value);
  const sent = dropped.map(({ value }) => /@([^@]+)$/.exec(value)?.[1] ?? '(none)');
  const [expected, received] = [allowed, sent].map(
    (list) => [...new Set(list)].join(' ') || '(none)',
  );
  return { check: 'scope', values: { expected, received } };
}

/** Most products send none of the usual identifiers unless they are told to. */
function hint({ policy: { identifyBy } }: HomeOrganisation, said: VerifiedStatement): string {
  const advice =
    identifyBy === undefined
      ? 'set identifyBy to a name that it sends and users cannot change'
      : `identifyBy needs exactly one value of ${identifyBy}`;
  return `; ${advice}. It sent: ${namesIn(said).join(', ') || 'nothing'}`;
}

function namesIn({ names }: VerifiedStatement): string[] {
  return names.slice(0, 50).map((name) => name.slice(0, 200));
}

function phoneIn(
  { phones }: VerifiedStatement,
  home: HomeOrganisation,
  log: Log,
): string | undefined {
  const { phoneCountry } = home.policy;
  const phone = phones.map((sent) => possiblePhone(sent, phoneCountry)).find(Boolean);
  if (phone === undefined && phones.length > 0) {
    const cause = phoneCountry
      ? `it is no possible number, in ${phoneCountry} or with a prefix`
      : 'it is no possible number; if it has no country prefix, set phoneCountry';
    log.warn({ home: home.name, cause }, 'phone number from home cannot be read');
  }
  return phone;
}

function checkTimes({ authTime, endsAt }: VerifiedStatement, now: number): void {
  if (authTime !== undefined && !(authTime <= now + CLOCK_SKEW)) {
    throw new Problem(
      'bad-answer',
      'the time of the login lies in the future',
      clockFinding(authTime, now),
    );
  }
  // No skew is allowed for: services are told this time, and it must not have passed.
  if (endsAt !== undefined && endsAt <= now) {
    throw new Problem(
      'bad-answer',
      `the session at home ended at ${new Date(endsAt).toJSON()}`,
      clockFinding(endsAt, now),
    );
  }
}

function signalsIn(said: VerifiedStatement, { mfa }: HomePolicy): Signals {
  return {
    authnClass: said.authnClass?.trim(),
    furtherClasses: said.furtherClasses,
    amr: said.amr,
    attributes: Object.keys(mfa.attributes).map((name) => ({ name, values: said.valuesOf(name) })),
  };
}
