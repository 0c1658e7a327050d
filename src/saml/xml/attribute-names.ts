import { BUILT_IN, EDU_PERSON, VO_PERSON } from '../../login/records/attributes.ts';

const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';

/** Those of the table, and those that are read or issued but never passed on. */
const URIS = new Map([
  ['subject-id', 'urn:oasis:names:tc:SAML:attribute:subject-id'],
  ['pairwise-id', 'urn:oasis:names:tc:SAML:attribute:pairwise-id'],
  ['eduPersonPrincipalName', `${EDU_PERSON}.6`],
  ['voPersonID', `${VO_PERSON}.6`],
  ['mobile', 'urn:oid:0.9.2342.19200300.100.1.41'],
  ...BUILT_IN.map(({ name, saml }) => [name, saml] as const),
]);

/** Identifiers are stored under the short name, so a new synonym needs a migration. */
const SYNONYMS = {
  schacHomeOrganization: ['urn:mace:terena.org:attribute-def:schacHomeOrganization'],
  displayName: ['http://schemas.microsoft.com/identity/claims/displayname'],
  givenName: [`${CLAIMS}/givenname`, 'firstName'],
  sn: [`${CLAIMS}/surname`, 'lastName'],
  mail: [`${CLAIMS}/emailaddress`, 'email'],
  mobile: [`${CLAIMS}/mobilephone`],
};

/** What AD FS and the hosted products are often set to send. Read only if the usual name is absent. */
export const FALLBACKS = new Map([
  ['displayName', ['DisplayName', 'display_name', 'http://schemas.xmlsoap.org/claims/CommonName']],
  ['givenName', ['FirstName', 'firstname', 'first_name', 'given_name', 'User.FirstName']],
  ['sn', ['LastName', 'lastname', 'last_name', 'family_name', 'surname', 'User.LastName']],
  [
    'mail',
    [
      'Email',
      'emailAddress',
      'primaryEmail',
      'User.email',
      'http://schemas.xmlsoap.org/claims/EmailAddress',
    ],
  ],
]);

export function isKnown(name: string): boolean {
  return URIS.has(name);
}

/** The name that a known attribute is sent under. Any other stays as it is. */
export function uriOf(name: string): string {
  return URIS.get(name) ?? name;
}

const SHORT_NAMES = new Map([
  ...[...URIS].flatMap(([short, uri]) =>
    [uri, `urn:mace:dir:attribute-def:${short}`].map((other) => [other, short] as const),
  ),
  ...Object.entries(SYNONYMS).flatMap(([short, others]) =>
    others.map((other) => [other, short] as const),
  ),
]);

/** The one name for all the names of a known attribute. Any other stays as it is. */
export function shortName(name: string): string {
  return SHORT_NAMES.get(name) ?? name;
}
