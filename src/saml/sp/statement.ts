import type { Identifier, IdentifierKind } from '../../accounts/identifiers.ts';
import type { VerifiedStatement } from '../../login/homes/assess-home-login.ts';
import type { ProxyRestriction } from '../../login/records/home-login.ts';
import { shortName, type KnownAttribute } from '../xml/attribute-names.ts';
import { NAME_ID } from '../xml/names.ts';
import {
  attribute,
  child,
  children,
  childText,
  requiredChild,
  requiredTime,
  textOf,
  time,
  wholeNumber,
  type Element,
} from '../xml/read.ts';

/** What `identifyBy` calls the subject's NameID, for homes that send nothing else. */
export const NAME_ID_AS_ATTRIBUTE = 'NameID';

/** What a signed and checked assertion says, in neither protocol's words. */
export function statementOf(assertion: Element, issuer: string): VerifiedStatement {
  const authn = requiredChild(assertion, 'saml:AuthnStatement');
  const nameId = child(child(assertion, 'saml:Subject'), 'saml:NameID');
  const format = attribute(nameId, 'Format');
  const lastingName = nameId && format !== NAME_ID.transient ? [nameIdValue(nameId, issuer)] : [];

  const sent = attributesOf(assertion, issuer).set(NAME_ID_AS_ATTRIBUTE, new Set(lastingName));
  const valuesOf = (name: string): string[] => [...(sent.get(shortName(name)) ?? [])];
  const known = (name: KnownAttribute): string[] => valuesOf(name);
  const as = (
    kind: IdentifierKind,
    values: string[],
    source?: Identifier['source'],
  ): Identifier[] => values.map((value) => ({ kind, value, source }));

  return {
    authnClass: childText(child(authn, 'saml:AuthnContext'), 'saml:AuthnContextClassRef'),
    amr: [],
    authTime: requiredTime(authn, 'AuthnInstant'),
    endsAt: time(authn, 'SessionNotOnOrAfter'),
    proxyRestriction: proxyRestrictionOf(assertion),
    identifiers: [
      ...as('subject-id', known('subject-id')),
      ...as('pairwise-id', known('pairwise-id')),
      ...as('eduPersonUniqueId', known('eduPersonUniqueId')),
      ...as('persistent', format === NAME_ID.persistent ? lastingName : [], 'NameID'),
      ...as('persistent', known('eduPersonTargetedID'), 'eduPersonTargetedID'),
      ...as('eppn', known('eduPersonPrincipalName')),
    ],
    attributes: {
      displayName: known('displayName'),
      givenName: known('givenName'),
      sn: known('sn'),
      mail: known('mail'),
      voPersonExternalAffiliation: [
        ...new Set([
          ...known('eduPersonScopedAffiliation'),
          ...known('voPersonExternalAffiliation'),
        ]),
      ],
      schacHomeOrganization: known('schacHomeOrganization'),
      eduPersonEntitlement: known('eduPersonEntitlement'),
      eduPersonAssurance: known('eduPersonAssurance'),
    },
    phones: known('mobile'),
    valuesOf,
  };
}

export function proxyRestrictionOf(assertion: Element): ProxyRestriction | undefined {
  const restriction = child(child(assertion, 'saml:Conditions'), 'saml:ProxyRestriction');
  return (
    restriction && {
      count: wholeNumber(restriction, 'Count'),
      audiences: children(restriction, 'saml:Audience').map(textOf),
    }
  );
}

/** An attribute that is repeated, or sent under several of its names, is one attribute. */
function attributesOf(assertion: Element, issuer: string): Map<string, Set<string>> {
  const sent = new Map<string, Set<string>>();
  const statements = children(assertion, 'saml:AttributeStatement');
  for (const element of statements.flatMap((statement) => children(statement, 'saml:Attribute'))) {
    const name = shortName(attribute(element, 'Name') ?? '');
    const values = sent.get(name) ?? new Set();
    for (const value of children(element, 'saml:AttributeValue')) {
      const text = attributeValue(value, issuer);
      if (text.trim() !== '') values.add(text);
    }
    sent.set(name, values);
  }
  return sent;
}

/** eduPersonTargetedID holds a NameID in place of text. */
function attributeValue(value: Element, issuer: string): string {
  const nameId = child(value, 'saml:NameID');
  if (!nameId) return value.textContent;
  return attribute(nameId, 'Format') === NAME_ID.transient ? '' : nameIdValue(nameId, issuer);
}

/** A home that is itself a proxy may pass on names from others, which are unique only there. */
function nameIdValue(nameId: Element, issuer: string): string {
  const value = textOf(nameId);
  const qualifier = attribute(nameId, 'NameQualifier') ?? issuer;
  return qualifier === issuer || value === '' ? value : `${qualifier}!${value}`;
}
