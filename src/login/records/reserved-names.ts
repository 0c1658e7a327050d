import { EDU_PERSON, VO_PERSON } from './attributes.ts';

const CLAIMS = `iss sub aud exp nbf iat jti azp nonce sid acr amr auth_time session_expiry at_hash c_hash
  s_hash cnf act may_act scope client_id active token_type events sub_jwk _claim_names _claim_sources
  voperson_id preferred_username email_verified eduperson_principal_name eduperson_unique_id
  eduperson_targeted_id`;

const SAML_NAMES = `subject-id pairwise-id voPersonID eduPersonPrincipalName eduPersonUniqueId
  eduPersonTargetedID NameID AuthnContextClassRef ${VO_PERSON}.6
  ${EDU_PERSON}.6 ${EDU_PERSON}.10 ${EDU_PERSON}.13
  http://schemas.microsoft.com/claims/authnmethodsreferences
  http://schemas.microsoft.com/ws/2008/06/identity/claims/authenticationmethod
  http://schemas.microsoft.com/ws/2008/06/identity/claims/authenticationinstant`;

/** Under these, another attribute could carry home's word on MFA past the check on eduPersonAssurance. */
const ASSURANCE = `eduPersonAssurance eduperson_assurance ${EDU_PERSON}.11`;

const RESERVED = new Set([CLAIMS, SAML_NAMES, ASSURANCE].join(' ').toLowerCase().split(/\s+/));

/** No configured name may stand for the subject, the class, a time or a protocol's own claim. */
export function isReserved(name: string): boolean {
  const bare = name.replace(/^urn:(mace:dir:attribute-def|oasis:names:tc:SAML:attribute):/i, '');
  // Every object has `constructor` and its kin, so they cannot be keys of attributes.
  return RESERVED.has(bare.toLowerCase()) || name in Object.prototype;
}
