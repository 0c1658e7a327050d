import type { NamedValues } from './saml/attributes.ts';

export interface Person {
  username: string;
  displayName: string;
  givenName: string;
  sn: string;
  phone?: string;
  /** These replace what a SAML home would send. */
  attributes?: NamedValues;
  /** These replace what an OIDC home would send. */
  claims?: Record<string, unknown>;
}

export function personNamed(username: string): Person {
  const givenName = username.charAt(0).toUpperCase() + username.slice(1);
  return { username, givenName, sn: 'Example', displayName: `${givenName} Example` };
}

export function attributesOf(person: Person, scope: string): NamedValues {
  const scoped = `${person.username}@${scope}`;
  return {
    'subject-id': [scoped],
    eduPersonPrincipalName: [scoped],
    displayName: [person.displayName],
    givenName: [person.givenName],
    sn: [person.sn],
    mail: [scoped],
    eduPersonScopedAffiliation: [`member@${scope}`],
    mobile: person.phone ? [person.phone] : [],
    ...person.attributes,
  };
}

export function claimsOf(person: Person, scope: string): Record<string, unknown> {
  return {
    sub: person.username,
    name: person.displayName,
    given_name: person.givenName,
    family_name: person.sn,
    email: `${person.username}@${scope}`,
    email_verified: true,
    ...(person.phone && { phone_number: person.phone, phone_number_verified: true }),
    ...person.claims,
  };
}
