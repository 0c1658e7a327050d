import { MFA } from './levels.ts';

/** What Stile passes from a home organisation to a service. The phone number is not among them. */
export const ATTRIBUTE_NAMES = [
  'displayName',
  'givenName',
  'sn',
  'mail',
  'voPersonExternalID',
  'voPersonExternalAffiliation',
  'schacHomeOrganization',
  'eduPersonEntitlement',
  'eduPersonAssurance',
] as const;

export type AttributeName = (typeof ATTRIBUTE_NAMES)[number];
export type Attributes = Partial<Record<AttributeName, string[]>>;

/** What a configured service gets unless its `release` says otherwise. */
export const NAME_AND_EMAIL: AttributeName[] = ['displayName', 'givenName', 'sn', 'mail'];

export function released(attributes: Attributes, release: AttributeName[]): Attributes {
  const chosen: Attributes = {};
  for (const name of release) {
    // Only the class speaks of MFA: home's word on it must not reach a service unjudged.
    const values = attributes[name]?.filter(
      (value) => name !== 'eduPersonAssurance' || !value.startsWith(MFA),
    );
    if (values?.length) chosen[name] = values;
  }
  return chosen;
}
