import samlify from 'samlify';
import { uriOf, type KnownAttribute } from '../xml/attribute-names.ts';
import { BINDING, NAME_ID, URI_NAME_FORMAT } from '../xml/names.ts';
import { completed, ROLE_ORDER, type Certificates, type Publisher } from '../xml/own-metadata.ts';
import { tag, type Tag } from '../xml/write.ts';
import type { SpAddresses } from './addresses.ts';

const REQUESTED: KnownAttribute[] = [
  'eduPersonPrincipalName',
  'displayName',
  'givenName',
  'sn',
  'mail',
  'eduPersonScopedAffiliation',
  'eduPersonAssurance',
  'schacHomeOrganization',
];

export function spMetadata(
  addresses: SpAddresses,
  publisher: Publisher,
  certificates: Certificates,
): string {
  const metadata = samlify.SPMetadata({
    entityID: addresses.entityId,
    signingCert: certificates.signing,
    encryptCert: certificates.encryption,
    nameIDFormat: [NAME_ID.persistent, NAME_ID.transient],
    assertionConsumerService: [{ Binding: BINDING.post, Location: addresses.consumer }],
    elementsOrder: ROLE_ORDER,
  });
  return completed(metadata, publisher, {
    entityExtension: subjectIdRequirement(),
    endOfRole: requestedAttributes(publisher),
  });
}

function subjectIdRequirement(): Tag {
  const requirement = tag(
    'saml:Attribute',
    { Name: 'urn:oasis:names:tc:SAML:profiles:subject-id:req', NameFormat: URI_NAME_FORMAT },
    tag('saml:AttributeValue', {}, 'any'),
  );
  return tag('mdattr:EntityAttributes', {}, requirement);
}

function requestedAttributes(publisher: Publisher): Tag {
  return tag(
    'md:AttributeConsumingService',
    { index: 0 },
    tag('md:ServiceName', { 'xml:lang': 'en' }, publisher.name),
    ...REQUESTED.map((name) =>
      tag('md:RequestedAttribute', {
        Name: uriOf(name),
        NameFormat: URI_NAME_FORMAT,
        FriendlyName: name,
      }),
    ),
  );
}
