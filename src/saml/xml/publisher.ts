import type { Localised } from '../../platform/pages/localised.ts';
import { URI_NAME_FORMAT, type Name } from './names.ts';
import { tag, type Tag, type XmlAttributes } from './write.ts';

/** How Stile presents itself in metadata. */
export interface Publisher {
  name: string;
  /** In place of the address of the metadata, for an operator who brings one along. */
  entityId?: string;
  /** The e-mail address of a technical contact. */
  contact?: string;
  metadata?: Presentation;
}

/** What federations ask a member to say of itself. */
interface Presentation {
  displayName?: Localised;
  description?: Localised;
  informationUrl?: Localised;
  privacyUrl?: Localised;
  errorUrl?: string;
  logo?: { url: string; width: number; height: number };
  organisation?: { name: Localised; displayName?: Localised; url: Localised };
  contacts: Partial<Record<'technical' | 'administrative' | 'support' | 'security', Contact>>;
  categories: { sp: string[]; idp: string[]; supported: string[] };
  sirtfi: boolean;
  sirtfi2: boolean;
}

interface Contact {
  name?: string;
  email: string;
}

export const ENTITY_CATEGORY = 'http://macedir.org/entity-category';
const CERTIFICATION = 'urn:oasis:names:tc:SAML:attribute:assurance-certification';
const SIRTFI = 'https://refeds.org/sirtfi';
const SIRTFI_2 = 'https://refeds.org/sirtfi2';

/** SAML has no such type of contact, so REFEDS adds one. */
const SECURITY_CONTACT = {
  contactType: 'other',
  'xmlns:remd': 'http://refeds.org/metadata',
  'remd:contactType': 'http://refeds.org/metadata/contactType/security',
};

export function namesOf({ name, metadata }: Publisher): Localised {
  return metadata?.displayName ?? { en: name };
}

export function inEachLanguage(name: Name, texts: Localised = {}): Tag[] {
  return Object.entries(texts).map(([language, text]) => tag(name, { 'xml:lang': language }, text));
}

export function uiInfo(publisher: Publisher): Tag {
  const { description, logo, informationUrl, privacyUrl } = publisher.metadata ?? {};
  return tag(
    'mdui:UIInfo',
    {},
    ...inEachLanguage('mdui:DisplayName', namesOf(publisher)),
    ...inEachLanguage('mdui:Description', description),
    logo && tag('mdui:Logo', { width: logo.width, height: logo.height }, logo.url),
    ...inEachLanguage('mdui:InformationURL', informationUrl),
    ...inEachLanguage('mdui:PrivacyStatementURL', privacyUrl),
  );
}

/** The role's own attributes, then those that hold for both roles. */
export function entityAttributes(
  { metadata }: Publisher,
  ofRole: Record<string, string[] | undefined>,
): Tag | undefined {
  const certifications = metadata?.sirtfi2 ? [SIRTFI, SIRTFI_2] : metadata?.sirtfi ? [SIRTFI] : [];
  const attributes = Object.entries({ ...ofRole, [CERTIFICATION]: certifications }).flatMap(
    ([Name, values = []]) => {
      const content = values.map((value) => tag('saml:AttributeValue', {}, value));
      if (content.length === 0) return [];
      return tag('saml:Attribute', { Name, NameFormat: URI_NAME_FORMAT }, ...content);
    },
  );
  return attributes.length > 0 ? tag('mdattr:EntityAttributes', {}, ...attributes) : undefined;
}

export function organisation({ metadata }: Publisher): Tag[] {
  if (!metadata?.organisation) return [];
  const { name, displayName = name, url } = metadata.organisation;
  const content = [
    ...inEachLanguage('md:OrganizationName', name),
    ...inEachLanguage('md:OrganizationDisplayName', displayName),
    ...inEachLanguage('md:OrganizationURL', url),
  ];
  return [tag('md:Organization', {}, ...content)];
}

export function contactPersons({ contact, metadata }: Publisher): Tag[] {
  const { technical, administrative, support, security } = metadata?.contacts ?? {};
  const further = contact && contact !== technical?.email ? { email: contact } : undefined;
  return [
    ...contactPerson({ contactType: 'technical' }, technical),
    ...contactPerson({ contactType: 'technical' }, further),
    ...contactPerson({ contactType: 'administrative' }, administrative),
    ...contactPerson({ contactType: 'support' }, support),
    ...contactPerson(SECURITY_CONTACT, security),
  ];
}

function contactPerson(type: XmlAttributes, contact: Contact | undefined): Tag[] {
  if (!contact) return [];
  const name = contact.name && tag('md:GivenName', {}, contact.name);
  const address = tag('md:EmailAddress', {}, `mailto:${contact.email}`);
  return [tag('md:ContactPerson', type, name, address)];
}
