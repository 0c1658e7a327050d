import { attributeTable } from '../../login/records/attributes.ts';
import type { ServicePolicy } from '../../login/records/login-request.ts';
import type { HomePolicy } from '../../login/records/home-organisation.ts';
import type { TrustSettings } from '../metadata/parties/settings.ts';
import { isKnown, shortName, uriOf } from '../xml/attribute-names.ts';
import { URI_NAME_FORMAT } from '../xml/names.ts';
import { tag, type Tag } from '../xml/write.ts';
import { NAME_ID_AS_ATTRIBUTE } from './sent-attributes.ts';

/** Many homes release only what is required, and this is the identifier that most of them have. */
const REQUIRED = 'eduPersonPrincipalName';

/** The identifiers, and what services get by default or for their entity categories. */
const ALWAYS = [
  REQUIRED,
  'subject-id',
  'pairwise-id',
  'eduPersonUniqueId',
  'eduPersonTargetedID',
  'displayName',
  'givenName',
  'sn',
  'mail',
  'eduPersonScopedAffiliation',
  'voPersonExternalAffiliation',
  'eduPersonAssurance',
  'schacHomeOrganization',
];

/** All that this configuration reads from SAML homes: many send nothing that is not requested. */
export function requestedAttributes(settings: TrustSettings): Tag[] {
  const overrides = settings.federations.flatMap((federation) => federation.overrides);
  const homes = [...settings.identityProviders.filter(({ saml }) => saml), ...overrides];
  const used = [
    ...[...settings.services, ...overrides].flatMap(usedBy),
    ...settings.federations.flatMap(({ releaseOnRequest = [] }) => releaseOnRequest),
  ]
    // Stile makes this one itself, from the identifiers.
    .filter((name) => name !== 'voPersonExternalID');
  const table = attributeTable(settings.attributes).filter(({ name }) => used.includes(name));

  const names = [...ALWAYS, ...table.map(({ saml }) => saml), ...homes.flatMap(readFrom)];
  return [...new Set(names.map(uriOf))].map(requestFor);
}

function usedBy({ release = [], subject, allow = {} }: ServicePolicy): string[] {
  return [...release, ...(subject === undefined ? [] : [subject]), ...Object.keys(allow)];
}

function readFrom({ trustPhone, identifyBy, attributes = {}, mfa }: HomePolicy): string[] {
  const { mobile = 'mobile', ...others } = attributes;
  return [
    ...(trustPhone ? [mobile] : []),
    ...(identifyBy === undefined ? [] : [identifyBy]),
    ...Object.values(others),
    ...(mfa.trust ? Object.keys(mfa.attributes) : []),
  ].filter((name) => name !== NAME_ID_AS_ATTRIBUTE);
}

function requestFor(name: string): Tag {
  const friendlyName = shortName(name);
  return tag('md:RequestedAttribute', {
    Name: name,
    NameFormat: URL.canParse(name) ? URI_NAME_FORMAT : undefined,
    FriendlyName: isKnown(friendlyName) ? friendlyName : undefined,
    isRequired: name === uriOf(REQUIRED) || undefined,
  });
}
