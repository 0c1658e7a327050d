import { X509Certificate } from 'node:crypto';
import { credentials } from './credentials.ts';

const NAMESPACES = `xmlns="urn:oasis:names:tc:SAML:2.0:metadata"
  xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:mdui="urn:oasis:names:tc:SAML:metadata:ui"
  xmlns:mdattr="urn:oasis:names:tc:SAML:metadata:attribute"
  xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" xmlns:shibmd="urn:mace:shibboleth:metadata:1.0"`;
const SAML2 = 'protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol"';

export async function certificateOf(name: string) {
  return new X509Certificate((await credentials(name, 'ec')).certificate).raw.toString('base64');
}

export const CERTIFICATE = await certificateOf('member');

export const idOf = (name: string) => `https://${name}.example/saml`;

export function entity(name: string, content: string, attributes = '') {
  return `<EntityDescriptor ${NAMESPACES} entityID="${idOf(name)}" ${attributes}>${content}</EntityDescriptor>`;
}

export function key(use = '', certificate = CERTIFICATE) {
  return `<KeyDescriptor ${use && `use="${use}"`}><ds:KeyInfo><ds:X509Data>
    <ds:X509Certificate>\n${certificate.replace(/.{64}/g, '$&\n  ')}</ds:X509Certificate>
    </ds:X509Data></ds:KeyInfo></KeyDescriptor>`;
}

export function endpoint(element: string, binding: string, location: string, attributes = '') {
  return `<${element} Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-${binding}"
    Location="${location}" ${attributes}/>`;
}

export function idpRole({
  extensions = '',
  keys = key('signing'),
  endpoints = endpoint('SingleSignOnService', 'Redirect', 'https://idp.example/sso'),
  attributes = '',
} = {}) {
  return `<IDPSSODescriptor ${SAML2} ${attributes}>
    <Extensions>${extensions}</Extensions>${keys}${endpoints}</IDPSSODescriptor>`;
}

export function spRole({
  keys = key(),
  endpoints = endpoint('AssertionConsumerService', 'POST', 'https://sp.example/acs', 'index="1"'),
  attributes = '',
} = {}) {
  return `<SPSSODescriptor ${SAML2} ${attributes}>${keys}${endpoints}</SPSSODescriptor>`;
}

export function named(name: string, language = 'en') {
  return `<mdui:UIInfo><mdui:DisplayName xml:lang="${language}">${name}</mdui:DisplayName></mdui:UIInfo>`;
}

export function entityAttribute(name: string, ...values: string[]) {
  const written = values.map((value) => `<saml:AttributeValue>${value}</saml:AttributeValue>`);
  return `<Extensions><mdattr:EntityAttributes><saml:Attribute Name="${name}">${written.join('')}
    </saml:Attribute></mdattr:EntityAttributes></Extensions>`;
}

export const inCategories = (...categories: string[]) =>
  entityAttribute('http://macedir.org/entity-category', ...categories);

export const idp = (name: string, attributes = '') => entity(name, idpRole(), attributes);
export const sp = (name: string, extensions = '') => entity(name, extensions + spRole());
