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
