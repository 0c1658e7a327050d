import type { HomePolicy } from '../../login/records/home-organisation.ts';
import type { TrustSettings } from '../metadata/parties/settings.ts';
import { isKnown, shortName, uriOf, type KnownAttribute } from '../xml/attribute-names.ts';
import { URI_NAME_FORMAT } from '../xml/names.ts';
import { tag, type Tag } from '../xml/write.ts';
import { NAME_ID_AS_ATTRIBUTE } from './statement.ts';

/** Many homes release only what is required, and this is the identifier that most of them have. */
const REQUIRED: KnownAttribute = 'eduPersonPrincipalName';

/** The identifiers, and what services get by default or for their entity categories. */
const ALWAYS: KnownAttribute[] = [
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
  const released = [...settings.services, ...overrides]
    .flatMap(({ release }) => release ?? [])
    // Stile makes this one itself, from the identifiers.
    .filter((name) => name !== 'voPersonExternalID');

  const names = [...ALWAYS, ...released, ...homes.flatMap(readFrom)];
  return [...new Set(names.map(nameInSaml))].map(requestFor);
}

function readFrom({ trustPhone, identifyBy, mfa }: HomePolicy): string[] {
  return [
    ...(trustPhone ? ['mobile'] : []),
    ...(identifyBy === undefined ? [] : [identifyBy]),
    ...(mfa.trust ? Object.keys(mfa.attributes) : []),
  ].filter((name) => name !== NAME_ID_AS_ATTRIBUTE);
}

function nameInSaml(name: string): string {
  return isKnown(name) ? uriOf(name) : name;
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
