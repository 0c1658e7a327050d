import { execFile } from 'node:child_process';
import { randomBytes, X509Certificate } from 'node:crypto';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { newCredentials } from '../../src/demo/parties/credentials.ts';
import { DAY } from '../../src/platform/clock.ts';

const MD = 'urn:oasis:names:tc:SAML:2.0:metadata';
const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const BINDING = 'urn:oasis:names:tc:SAML:2.0:bindings';
const URI_NAME = 'NameFormat="urn:oasis:names:tc:SAML:2.0:attrname-format:uri"';
export const ID_ATTRIBUTE = ['--id-attr:ID', `${MD}:EntitiesDescriptor`];

const SIGNATURE = `<ds:Signature><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="${EXCLUSIVE}"/>
  <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
  <ds:Reference URI="#_all"><ds:Transforms><ds:Transform Algorithm="${DSIG}enveloped-signature"/>
  <ds:Transform Algorithm="${EXCLUSIVE}"/></ds:Transforms>
  <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue/>
  </ds:Reference></ds:SignedInfo><ds:SignatureValue/></ds:Signature>`;

const SYLLABLES = 'zü ber lan kö vi mar tes ło ri dor sa né gu pol ått čes fi wen ha ox'.split(' ');
const KINDS = [
  { en: 'University of', de: 'Universität', cs: 'Univerzita' },
  { en: 'University College', de: 'Fachhochschule', cs: 'Vysoká škola' },
  { en: 'Research Institute of', de: 'Forschungsinstitut', cs: 'Výzkumný ústav' },
];

/** An invented organisation. Every second entity is an identity provider, as in eduGAIN. */
export function member(n: number) {
  const town = [...n.toString(20).padStart(4, '0')]
    .map((digit) => SYLLABLES[parseInt(digit, 20)])
    .reverse()
    .join('');
  const names = Object.entries(KINDS[n % 3]).map(([language, kind]) => [
    language,
    `${kind} ${town}`,
  ]);
  return { town, names, domain: `member${n}.example` };
}

export async function createPublisher(directory: string) {
  const { privateKey, certificate } = await newCredentials('federation', 'rsa');
  const [keyFile, certificateFile] = ['signer.key', 'signer.crt'].map((name) =>
    join(directory, name),
  );
  await writeFile(keyFile, privateKey.export({ type: 'pkcs8', format: 'pem' }));
  await writeFile(certificateFile, certificate);
  const der = new X509Certificate(certificate).raw;

  /** Writes a new edition, in which every key has changed. */
  async function publish(count: number, file: string) {
    const entities = Array.from({ length: count }, (_, n) => entity(n, der));
    const root = `<EntitiesDescriptor xmlns="${MD}" xmlns:ds="${DSIG}"
      xmlns:mdui="urn:oasis:names:tc:SAML:metadata:ui" xmlns:mdrpi="urn:oasis:names:tc:SAML:metadata:rpi"
      xmlns:mdattr="urn:oasis:names:tc:SAML:metadata:attribute" xmlns:shibmd="urn:mace:shibboleth:metadata:1.0"
      xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="_all" cacheDuration="PT1S"
      validUntil="${new Date(Date.now() + 7 * DAY).toISOString()}">`;
    const unsigned = join(directory, 'unsigned.xml');
    const declaration = '<?xml version="1.0" encoding="UTF-8"?>\n';
    await writeFile(unsigned, [declaration, root, SIGNATURE, ...entities, '</EntitiesDescriptor>']);
    const signing = [
      '--sign',
      '--privkey-pem',
      keyFile,
      '--output',
      file,
      ...ID_ATTRIBUTE,
      unsigned,
    ];
    await promisify(execFile)('xmlsec1', signing);
    await rm(unsigned);
  }
  return { certificateFile, publish };
}

const each = (items, write) => items.map(write).join('\n      ');

function entity(n: number, der: Buffer) {
  const { town, names, domain } = member(n);
  const translated = (element, text = (name) => name) =>
    each(
      names,
      ([language, name]) => `<${element} xml:lang="${language}">${text(name)}</${element}>`,
    );
  const ui = `<mdui:UIInfo>
      ${translated('mdui:DisplayName')}
      ${translated('mdui:Description', (name) => `For the staff, students and guests of ${name}.`)}
      ${translated('mdui:Keywords', () => `${town} higher+education research`)}
      ${translated('mdui:PrivacyStatementURL', () => `https://www.${domain}/privacy`)}
      <mdui:Logo height="60" width="80">https://www.${domain}/logo.png</mdui:Logo>
    </mdui:UIInfo>`;
  // Real certificates with spoilt signatures: each differs, and none needs a key pair made.
  const keys = each(['signing', 'signing', 'encryption'], (use) => {
    const certificate = Buffer.concat([der.subarray(0, -32), randomBytes(32)]).toString('base64');
    return `<KeyDescriptor use="${use}"><ds:KeyInfo><ds:X509Data><ds:X509Certificate>
${certificate.replace(/.{64}/g, '$&\n')}</ds:X509Certificate></ds:X509Data></ds:KeyInfo></KeyDescriptor>`;
  });
  const contact = (type) => `<ContactPerson contactType="${type}"><GivenName>Help desk</GivenName>
      <EmailAddress>mailto:${type}@${domain}</EmailAddress></ContactPerson>`;
  return `
  <EntityDescriptor entityID="https://login.${domain}/saml">
    <Extensions>
      <mdrpi:RegistrationInfo registrationAuthority="https://federation.example"/>
      <mdattr:EntityAttributes><saml:Attribute Name="http://macedir.org/entity-category" ${URI_NAME}>
        <saml:AttributeValue>http://refeds.org/category/research-and-scholarship</saml:AttributeValue>
      </saml:Attribute></mdattr:EntityAttributes>
    </Extensions>
    ${(n % 2 === 0 ? identityProvider : service)(domain, ui, keys)}
    <Organization>
      ${translated('OrganizationName')}
      ${translated('OrganizationDisplayName')}
      ${translated('OrganizationURL', () => `https://www.${domain}/`)}
    </Organization>
    ${each(['technical', 'support', 'administrative'], contact)}
  </EntityDescriptor>`;
}

function endpoints(element: string, domain: string, indexed = false) {
  return each(
    ['HTTP-POST', 'HTTP-Redirect', 'HTTP-Artifact'],
    (binding, index) =>
      `<${element} Binding="${BINDING}:${binding}" Location="https://login.${domain}/${element}/${binding}" ${indexed ? `index="${index}"` : ''}/>`,
  );
}

function identityProvider(domain: string, ui: string, keys: string) {
  return `<IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <Extensions><shibmd:Scope regexp="false">${domain}</shibmd:Scope>${ui}
      <mdui:DiscoHints><mdui:DomainHint>${domain}</mdui:DomainHint></mdui:DiscoHints></Extensions>
      ${keys}
      ${endpoints('SingleLogoutService', domain)}
      ${endpoints('SingleSignOnService', domain)}
    </IDPSSODescriptor>`;
}

function service(domain: string, ui: string, keys: string) {
  const requested = (n) =>
    `<RequestedAttribute Name="urn:oid:1.3.6.1.4.1.5923.1.1.1.${n}" ${URI_NAME}/>`;
  return `<SPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <Extensions>${ui}</Extensions>
      ${keys}
      ${endpoints('SingleLogoutService', domain)}
      <NameIDFormat>urn:oasis:names:tc:SAML:2.0:nameid-format:transient</NameIDFormat>
      ${endpoints('AssertionConsumerService', domain, true)}
      <AttributeConsumingService index="0"><ServiceName xml:lang="en">${domain}</ServiceName>
      ${each([1, 6, 7, 9, 10, 13], requested)}</AttributeConsumingService>
    </SPSSODescriptor>`;
}
