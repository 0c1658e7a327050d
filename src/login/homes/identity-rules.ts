import {
  isUsable,
  rankedIdentifiers,
  type Identifier,
  type Origin,
} from '../../accounts/identifiers.ts';
import { keysOf, type Arrival, type HomeRules } from '../../accounts/identities/arrival.ts';
import {
  adoptNamedIdentifiers,
  homesWithNamedIdentifiers,
} from '../../accounts/identities/named-identifiers.ts';
import { dayOf } from '../../accounts/identities/visits.ts';
import { DAY } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';
import type { HomeLogin } from '../records/home-login.ts';
import { homeKey, type HomeOrganisation, type HomePolicy } from '../records/home-organisation.ts';

export interface RuledHome extends Pick<HomeOrganisation, 'protocol' | 'id'> {
  policy: Pick<HomePolicy, 'identifyBy' | 'formerIds' | 'eppnIdleDays'>;
}

/** The attributes and claims that hold one of the usual kinds, whether or not `identifyBy` names them. */
const USUAL_ORIGINS = new Map<string, Origin>([
  ['saml subject-id', { kind: 'subject-id' }],
  ['saml pairwise-id', { kind: 'pairwise-id' }],
  ['saml eduPersonUniqueId', { kind: 'eduPersonUniqueId' }],
  ['saml eduPersonTargetedID', { kind: 'persistent', source: 'eduPersonTargetedID' }],
  ['saml eduPersonPrincipalName', { kind: 'eppn' }],
  ['oidc sub', { kind: 'sub' }],
  ['oidc eduperson_principal_name', { kind: 'eppn' }],
]);

function originOf(protocol: string, attribute: string): Origin {
  return USUAL_ORIGINS.get(`${protocol} ${attribute}`) ?? { kind: `named:${attribute}` };
}

/** The usual identifiers that came, or in their place the attribute that the operator names. */
export function identifiersToFindBy(
  { protocol, id, policy: { identifyBy, formerIds = [] } }: RuledHome,
  usual: Identifier[],
  valuesOf: (attribute: string) => string[],
): Identifier[] {
  const ids = [id, ...formerIds];
  if (identifyBy === undefined) return rankedIdentifiers(usual, ids);
  const named = valuesOf(identifyBy).map((value) => ({ ...originOf(protocol, identifyBy), value }));
  // A NameID is of a usual kind only if its format is persistent.
  const alsoUsual =
    identifyBy === 'NameID' ? usual.filter(({ source }) => source === 'NameID') : [];
  return rankedIdentifiers([...named, ...alsoUsual], ids);
}

export function rulesOf({ protocol, id, policy }: RuledHome, now: number): HomeRules {
  const { identifyBy, formerIds = [], eppnIdleDays } = policy;
  return {
    key: homeKey({ protocol, id }),
    formerKeys: formerIds.map((formerId) => homeKey({ protocol, id: formerId })),
    ids: [id, ...formerIds],
    identifyBy: identifyBy === undefined ? undefined : originOf(protocol, identifyBy),
    eppnsSeenSince: eppnIdleDays === undefined ? undefined : dayOf(now) - eppnIdleDays * DAY,
  };
}

export function arrivalOf(home: RuledHome, login: HomeLogin, now: number): Arrival {
  const { displayName = [], givenName = [], sn = [], mail = [] } = login.attributes;
  const fullName = [...givenName.slice(0, 1), ...sn.slice(0, 1)].join(' ');
  const firstUsable = (values: string[]): string | undefined =>
    values.map((value) => value.trim()).find(isUsable);
  return {
    home: rulesOf(home, now),
    identifiers: login.identifiers,
    name: firstUsable([...displayName, fullName]),
    mail: firstUsable(mail),
    phone: login.phone,
  };
}

/** Ties the identifiers that an earlier version stored to the `identifyBy` of this start. */
export async function adoptStoredIdentifiers(
  { database, clock }: Pick<Platform, 'database' | 'clock'>,
  homes: () => readonly RuledHome[],
): Promise<void> {
  const waiting = await homesWithNamedIdentifiers(database);
  if (waiting.length === 0) return;
  for (const rules of homes().map((home) => rulesOf(home, clock()))) {
    if (keysOf(rules).some((key) => waiting.includes(key))) {
      await adoptNamedIdentifiers(database, rules, clock());
    }
  }
}
