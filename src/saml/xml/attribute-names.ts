const EDU_PERSON = 'urn:oid:1.3.6.1.4.1.5923.1.1.1';
const VO_PERSON = 'urn:oid:1.3.6.1.4.1.25178.4.1';
const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';

/** The name that Stile sends each attribute under, then others that it arrives under. */
const NAMES = {
  'subject-id': ['urn:oasis:names:tc:SAML:attribute:subject-id'],
  'pairwise-id': ['urn:oasis:names:tc:SAML:attribute:pairwise-id'],
  eduPersonUniqueId: [`${EDU_PERSON}.13`],
  eduPersonTargetedID: [`${EDU_PERSON}.10`],
  eduPersonPrincipalName: [`${EDU_PERSON}.6`],
  eduPersonScopedAffiliation: [`${EDU_PERSON}.9`],
  eduPersonEntitlement: [`${EDU_PERSON}.7`],
  eduPersonAssurance: [`${EDU_PERSON}.11`],
  voPersonID: [`${VO_PERSON}.6`],
  voPersonExternalID: [`${VO_PERSON}.5`],
  voPersonExternalAffiliation: [`${VO_PERSON}.11`],
  schacHomeOrganization: [
    'urn:oid:1.3.6.1.4.1.25178.1.2.9',
    'urn:mace:terena.org:attribute-def:schacHomeOrganization',
  ],
  displayName: [
    'urn:oid:2.16.840.1.113730.3.1.241',
    'http://schemas.microsoft.com/identity/claims/displayname',
  ],
  givenName: ['urn:oid:2.5.4.42', `${CLAIMS}/givenname`, 'firstName'],
  sn: ['urn:oid:2.5.4.4', `${CLAIMS}/surname`, 'lastName'],
  mail: ['urn:oid:0.9.2342.19200300.100.1.3', `${CLAIMS}/emailaddress`, 'email'],
  mobile: ['urn:oid:0.9.2342.19200300.100.1.41', `${CLAIMS}/mobilephone`],
  uid: ['urn:oid:0.9.2342.19200300.100.1.1'],
} as const;

export type KnownAttribute = keyof typeof NAMES;

export function isKnown(name: string): name is KnownAttribute {
  return Object.hasOwn(NAMES, name);
}

export function uriOf(name: KnownAttribute): string {
  return NAMES[name][0];
}

const SHORT_NAMES = new Map(
  Object.entries(NAMES).flatMap(([short, others]) =>
    [`urn:mace:dir:attribute-def:${short}`, ...others].map((other) => [other, short] as const),
  ),
);

/** The one name for all the names of a known attribute. Any other stays as it is. */
export function shortName(name: string): string {
  return SHORT_NAMES.get(name) ?? name;
}
