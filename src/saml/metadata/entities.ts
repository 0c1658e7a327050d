import type { HomeOrganisation } from '../../login/records/home-organisation.ts';
import type { Service } from '../../login/records/login-request.ts';
import type { Cipher, EncryptionMethod } from '../xml/encryption/methods.ts';

export interface Endpoint {
  binding: 'redirect' | 'post';
  location: string;
  responseLocation?: string;
}

/** Certificates are base64 DER, as metadata has them. */
export interface SamlHome extends HomeOrganisation {
  /** The Redirect endpoint if it has one. */
  singleSignOn: Endpoint;
  signingCertificates: string[];
  wantsSignedRequests: boolean;
  allowSha1: boolean;
  sendScoping: boolean;
}

export interface SamlService {
  /** As the pipeline sees it, with the operator's policy and the entity's categories applied. */
  service: Service;
  /** Those with the POST binding, the default first. */
  assertionConsumers: { location: string; index: number }[];
  singleLogout?: Endpoint;
  signingCertificates: string[];
  /** Empty if the operator has turned encryption off. */
  encryptionCertificates: string[];
  /** What each of those declares, in their order. A copy stored by release 0.1.0 has none. */
  encryptionMethods?: EncryptionMethod[][];
  /** The operator's choice, over what is declared. */
  cipher?: Cipher;
  signsRequests: boolean;
  nameIdFormats: string[];
  /** Whether a login for it may start at Stile. */
  unsolicited?: boolean;
  allowSha1: boolean;
}

/** The SAML parties that Stile trusts now. A look-up finds none whose metadata has expired. */
export interface SamlEntities {
  /** The same array for as long as nothing changes. */
  homes(): readonly SamlHome[];
  home(entityId: string): SamlHome | undefined;
  services(): SamlService[];
  service(entityId: string): SamlService | undefined;
  /** Of each source whose metadata has a `validUntil`. */
  expiries(): { name: string; at: number }[];
}
