import type { Identifier, IdentifierKind } from '../../accounts/identifiers.ts';
import type { VerifiedStatement } from '../../login/homes/assess-home-login.ts';
import type { ProxyRestriction } from '../../login/records/home-login.ts';
import { readAttributes } from '../../login/homes/read-attributes.ts';
import type { CustomAttribute } from '../../login/records/attributes.ts';
import type { HomeOrganisation } from '../../login/records/home-organisation.ts';
import type { Key } from '../../platform/keys/key-ring.ts';
import { BadMessage } from '../xml/bad-message.ts';
import { nameIdOf } from '../xml/encryption/decrypt.ts';
import { NAME_ID } from '../xml/names.ts';
import {
  attribute,
  child,
  children,
  childText,
  requiredTime,
  textOf,
  time,
  wholeNumber,
  type Element,
} from '../xml/read.ts';
import { nameIdValue, sentAttributes } from './sent-attributes.ts';

/** What a signed and checked assertion says, in neither protocol's words. */
export function statementOf(
  assertion: Element,
  { id: issuer, policy }: HomeOrganisation,
  { keys, custom }: { keys: readonly Key[]; custom?: CustomAttribute[] },
): VerifiedStatement {
  const nameId = nameIdOf(child(assertion, 'saml:Subject'), keys);
  const format = attribute(nameId, 'Format');
  const lastingName = nameId && format !== NAME_ID.transient ? [nameIdValue(nameId, issuer)] : [];

  const sent = sentAttributes(assertion, issuer, lastingName);
  const as = (
    kind: IdentifierKind,
    values: string[],
    source?: Identifier['source'],
  ): Identifier[] => values.map((value) => ({ kind, value, source }));

  return {
    ...authenticationIn(assertion),
    amr: [],
    proxyRestriction: proxyRestrictionOf(assertion),
    identifiers: [
      ...as('subject-id', sent.named('subject-id')),
      ...as('pairwise-id', sent.named('pairwise-id')),
      ...as('eduPersonUniqueId', sent.named('eduPersonUniqueId')),
      ...as('persistent', format === NAME_ID.persistent ? lastingName : [], 'NameID'),
      ...as('persistent', sent.unindented('eduPersonTargetedID'), 'eduPersonTargetedID'),
      ...as('eppn', sent.named('eduPersonPrincipalName')),
    ],
    attributes: readAttributes(policy, custom, sent),
    phones: sent.named(policy.attributes?.mobile ?? 'mobile'),
    names: sent.names,
    valuesOf: sent.unindented,
  };
}

/** Of several statements, the earliest times count. The classes are judged later. */
function authenticationIn(
  assertion: Element,
): Pick<VerifiedStatement, 'authnClass' | 'furtherClasses' | 'authTime' | 'endsAt'> {
  const statements = children(assertion, 'saml:AuthnStatement');
  if (statements.length === 0) throw new BadMessage('the Assertion has no AuthnStatement');
  const [authnClass, ...further] = new Set(
    statements.map((one) =>
      childText(child(one, 'saml:AuthnContext'), 'saml:AuthnContextClassRef'),
    ),
  );
  const ends = statements.flatMap((one) => time(one, 'SessionNotOnOrAfter') ?? []);
  return {
    authnClass,
    furtherClasses: further.length > 0 ? further.map((name) => name ?? '') : undefined,
    authTime: Math.min(...statements.map((one) => requiredTime(one, 'AuthnInstant'))),
    endsAt: ends.length > 0 ? Math.min(...ends) : undefined,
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
