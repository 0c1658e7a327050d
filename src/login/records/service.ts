import { attributeTable, defined, NAME_AND_EMAIL, type AttributeDefinition } from './attributes.ts';
import type { HomeOrganisation } from './home-organisation.ts';
import type { Service, ServicePolicy } from './login-request.ts';
import type { Answer } from './outcome.ts';

export function serviceOf(
  naming: Pick<Service, 'protocol' | 'id' | 'name' | 'displayName'>,
  policy: ServicePolicy & Pick<Service, 'byCategory' | 'custom' | 'federation'>,
): Service {
  const { require, release = NAME_AND_EMAIL, pairwise, byCategory, custom, federation } = policy;
  const { subject, homes, names, constants, allow, secondFactorOnly } = policy;
  const terms = { require, release, pairwise, subject, homes, names, constants, allow };
  return { ...naming, ...terms, byCategory, custom, federation, secondFactorOnly };
}

/** An attribute under the names that one service wants. */
export interface SentAttribute extends AttributeDefinition {
  /** The same for everyone. */
  constant?: string[];
}

type Terms = Pick<Service, 'release' | 'custom' | 'names' | 'constants'>;

/** All that a service may be sent. A constant takes the place of the attribute of its name. */
export function sentTo({ release, custom, names, constants = {} }: Terms): SentAttribute[] {
  const table = attributeTable(custom).map((definition) => {
    const own = names?.[definition.name];
    if (own === undefined) return definition;
    return { ...definition, saml: own, claim: own, secondClaim: undefined };
  });
  const released = table.filter(
    ({ name }) => release.includes(name) && !Object.hasOwn(constants, name),
  );
  const fixed = Object.entries(constants).map(([name, value]) => ({
    ...(table.find((known) => known.name === name) ??
      defined({ name, single: !Array.isArray(value) })),
    scopes: ['openid'],
    constant: [value].flat(),
  }));
  return [...released, ...fixed];
}

/** As much of an answer as its attributes are made from. */
export type Described = Pick<
  Answer,
  'release' | 'subject' | 'personId' | 'scopedId' | 'targetedId'
>;

export function valuesOf({ name, constant }: SentAttribute, person: Described): string[] {
  if (name === 'eduPersonUniqueId') return [person.scopedId];
  if (name === 'eduPersonTargetedID') return person.targetedId ? [person.targetedId] : [];
  return constant ?? person.release.attributes[name] ?? [];
}

export function takesHome({ homes }: Pick<Service, 'homes'>, home: HomeOrganisation): boolean {
  // A federation's member picks its own entity ID, which must not pass for a configured name.
  const isNamed = (entry: string): boolean =>
    entry.includes(':')
      ? home.protocol === 'saml' && home.id === entry
      : !home.federation && home.name === entry;
  return homes?.some(isNamed) ?? true;
}
