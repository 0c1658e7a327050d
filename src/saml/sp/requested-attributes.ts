import { attributeTable } from '../../login/records/attributes.ts';
import type { ServicePolicy } from '../../login/records/login-request.ts';
import type { HomePolicy } from '../../login/records/home-organisation.ts';
import type { TrustSettings } from '../metadata/parties/settings.ts';
import { isKnown, shortName, uriOf } from '../xml/attribute-names.ts';
import { URI_NAME_FORMAT } from '../xml/names.ts';
import { tag, type Tag } from '../xml/write.ts';
import { NAME_ID_AS_ATTRIBUTE } from './sent-attributes.ts';

/** The identifier that most homes have. */
const USUAL_IDENTIFIER = 'eduPersonPrincipalName';

/** The identifiers, and what services get by default or for their entity categories. */
const ALWAYS = [
  USUAL_IDENTIFIER,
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
  const services = [...settings.services, ...overrides];
  const used = [
    ...services.flatMap(usedBy),
    ...settings.federations.flatMap(({ releaseOnRequest = [] }) => releaseOnRequest),
  ]
    // Stile makes this one itself, from the identifiers.
    .filter((name) => name !== 'voPersonExternalID');
  const table = attributeTable(settings.attributes).filter(({ name }) => used.includes(name));

  const names = [...ALWAYS, ...table.map(({ saml }) => saml), ...homes.flatMap(readFrom)];
  // Many homes release only what is required, so that is all without which a login could not go on.
  const subjects = table.filter(({ name }) => services.some(({ subject }) => subject === name));
  const required = [
    USUAL_IDENTIFIER,
    ...subjects.flatMap(({ name, saml }) => [
      saml,
      ...homes.flatMap(({ attributes }) => attributes?.[name] ?? []),
    ]),
    ...homes.flatMap(neededFrom),
  ].map(uriOf);
  return [...new Set(names.map(uriOf))].map((name) => requestFor(name, required.includes(name)));
}

function usedBy({ release = [], subject, allow = {} }: ServicePolicy): string[] {
  return [...release, ...(subject === undefined ? [] : [subject]), ...Object.keys(allow)];
}

function neededFrom({ trustPhone, identifyBy, attributes }: HomePolicy): string[] {
  return [
    ...(trustPhone ? [attributes?.mobile ?? 'mobile'] : []),
    ...(identifyBy === undefined ? [] : [identifyBy]),
  ];
}

function readFrom(home: HomePolicy): string[] {
  const { attributes = {}, mfa } = home;
  return [
    ...neededFrom(home),
    ...Object.entries(attributes).flatMap(([name, sentAs]) => (name === 'mobile' ? [] : sentAs)),
    ...(mfa.trust ? Object.keys(mfa.attributes) : []),
  ].filter((name) => name !== NAME_ID_AS_ATTRIBUTE);
}

function requestFor(name: string, isRequired: boolean): Tag {
  const friendlyName = shortName(name);
  return tag('md:RequestedAttribute', {
    Name: name,
    NameFormat: URL.canParse(name) ? URI_NAME_FORMAT : undefined,
    FriendlyName: isKnown(friendlyName) ? friendlyName : undefined,
    isRequired: isRequired || undefined,
  });
}
