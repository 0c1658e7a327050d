import type { XmlElement } from 'libxml2-wasm';
import type { Scope } from '../../../login/records/home-organisation.ts';
import type { Localised } from '../../../platform/pages/localised.ts';
import { attribute, flag, select, texts } from '../../xml/xpath.ts';
import type { Endpoint, SamlHome, SamlService } from '../entities.ts';
import { certificatesFor, keysOf, methodsDeclaredFor } from './keys.ts';
import { displayNameOf, keywordsOf } from './names.ts';
import { supportEmailOf } from './support.ts';

/** What metadata says of an identity provider, before the operator has a say. */
export type IdpRole = Pick<
  SamlHome,
  | 'displayName'
  | 'keywords'
  | 'scopes'
  | 'singleSignOn'
  | 'signingCertificates'
  | 'errorUrl'
  | 'supportEmail'
> & { wantsSignedRequests: boolean };

export type SpRole = Omit<SamlService, 'service' | 'allowSha1' | 'cipher' | 'unsolicited'> & {
  displayName: Localised;
  /** By the names that it gives. A copy stored by release 0.1.0 has none. */
  requestedAttributes?: string[];
};

const BINDINGS = {
  redirect: 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect',
  post: 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST',
};

export function readIdpRole(role: XmlElement): IdpRole {
  const singleSignOn = browserEndpoint(role, 'md:SingleSignOnService');
  if (!singleSignOn) throw new Error('no http(s) SingleSignOnService for Redirect or POST');
  const signingCertificates = certificatesFor('signing', keysOf(role));
  if (signingCertificates.length === 0) throw new Error('no readable signing certificate');
  return {
    displayName: displayNameOf(role),
    keywords: keywordsOf(role),
    scopes: scopesOf(role),
    errorUrl: webAddress(role, 'errorURL'),
    supportEmail: supportEmailOf(role),
    singleSignOn,
    signingCertificates,
    wantsSignedRequests: flag(role, 'WantAuthnRequestsSigned') ?? false,
  };
}

export function readSpRole(role: XmlElement): SpRole {
  const assertionConsumers = assertionConsumersOf(role);
  if (assertionConsumers.length === 0) {
    throw new Error('no http(s) AssertionConsumerService for POST');
  }
  const keys = keysOf(role);
  const encryptionCertificates = certificatesFor('encryption', keys);
  // Passing over a damaged key would send in the clear what the service wants encrypted.
  if (encryptionCertificates.length === 0 && keys.some(({ use }) => use !== 'signing')) {
    throw new Error('no readable encryption certificate');
  }
  return {
    displayName: displayNameOf(role),
    assertionConsumers,
    singleLogout: browserEndpoint(role, 'md:SingleLogoutService'),
    signingCertificates: certificatesFor('signing', keys),
    encryptionCertificates,
    encryptionMethods: encryptionCertificates.map((one) => methodsDeclaredFor(one, keys)),
    signsRequests: flag(role, 'AuthnRequestsSigned') ?? false,
    nameIdFormats: texts(role, 'md:NameIDFormat'),
    requestedAttributes: select(role, 'md:AttributeConsumingService/md:RequestedAttribute').flatMap(
      (requested) => attribute(requested, 'Name') ?? [],
    ),
  };
}

function browserEndpoint(role: XmlElement, path: string): Endpoint | undefined {
  for (const binding of ['redirect', 'post'] as const) {
    for (const element of select(role, `${path}[@Binding="${BINDINGS[binding]}"]`)) {
      const location = webAddress(element, 'Location');
      if (!location) continue;
      const responseLocation = webAddress(element, 'ResponseLocation');
      return { binding, location, ...(responseLocation && { responseLocation }) };
    }
  }
  return undefined;
}

/** The default is the first that says so, else the first that does not deny it. */
function assertionConsumersOf(role: XmlElement): SpRole['assertionConsumers'] {
  const rank = (element: XmlElement): number =>
    [true, undefined, false].indexOf(flag(element, 'isDefault'));
  return select(role, `md:AssertionConsumerService[@Binding="${BINDINGS.post}"]`)
    .sort((one, other) => rank(one) - rank(other))
    .flatMap((element) => {
      const location = webAddress(element, 'Location');
      const index = Number(attribute(element, 'index'));
      return location ? [{ location, index: Number.isInteger(index) ? index : -1 }] : [];
    });
}

/** Browsers are sent to these addresses, so `javascript:` and its kin must not pass. */
function webAddress(element: XmlElement, name: string): string | undefined {
  const address = attribute(element, name) ?? '';
  return /^https?:\/\/\P{Cc}+$/iu.test(address) && URL.canParse(address) ? address : undefined;
}

function scopesOf(role: XmlElement): Scope[] {
  return select(role, '(. | ..)/md:Extensions/shibmd:Scope')
    .map((scope) => ({ value: scope.content.trim(), regexp: flag(scope, 'regexp') ?? false }))
    .filter(({ value }) => value !== '');
}
