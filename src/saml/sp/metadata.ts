import type { TrustSettings } from '../metadata/parties/settings.ts';
import { BINDING, NAME_ID } from '../xml/names.ts';
import { completed, ROLE_ORDER, type Certificates } from '../xml/own-metadata.ts';
import { ENTITY_CATEGORY, inEachLanguage, namesOf, type Publisher } from '../xml/publisher.ts';
import { tag } from '../xml/write.ts';
import type { SpAddresses } from './addresses.ts';
import { requestedAttributes } from './requested-attributes.ts';

const SUBJECT_ID_REQUIREMENT = 'urn:oasis:names:tc:SAML:profiles:subject-id:req';

export async function spMetadata(
  addresses: SpAddresses,
  publisher: Publisher & { settings: TrustSettings },
  certificates: Certificates,
): Promise<string> {
  const { default: samlify } = await import('samlify');
  const metadata = samlify.SPMetadata({
    entityID: addresses.entityId,
    signingCert: certificates.signing,
    encryptCert: certificates.encryption,
    nameIDFormat: [NAME_ID.persistent, NAME_ID.transient],
    assertionConsumerService: [{ Binding: BINDING.post, Location: addresses.consumer }],
    elementsOrder: ROLE_ORDER,
  });
  return completed(metadata, publisher, {
    ofEntity: {
      [SUBJECT_ID_REQUIREMENT]: ['any'],
      [ENTITY_CATEGORY]: publisher.metadata?.categories.sp,
    },
    endOfRole: tag(
      'md:AttributeConsumingService',
      { index: 0 },
      ...inEachLanguage('md:ServiceName', namesOf(publisher)),
      ...inEachLanguage('md:ServiceDescription', publisher.metadata?.description),
      ...requestedAttributes(publisher.settings),
    ),
  });
}
