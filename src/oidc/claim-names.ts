import type { AttributeName } from '../login/records/attributes.ts';

/** The claim that each attribute travels as. A `single` one is a string, the others are lists. */
export const CLAIM_OF: Record<AttributeName, { claim: string; single: boolean }> = {
  displayName: { claim: 'name', single: true },
  givenName: { claim: 'given_name', single: true },
  sn: { claim: 'family_name', single: true },
  mail: { claim: 'email', single: true },
  voPersonExternalID: { claim: 'voperson_external_id', single: false },
  voPersonExternalAffiliation: { claim: 'voperson_external_affiliation', single: false },
  schacHomeOrganization: { claim: 'schac_home_organization', single: true },
  eduPersonEntitlement: { claim: 'eduperson_entitlement', single: false },
  eduPersonAssurance: { claim: 'eduperson_assurance', single: false },
};
