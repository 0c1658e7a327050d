import type { CustomAttribute } from '../../../login/records/attributes.ts';
import type { HomePolicy } from '../../../login/records/home-organisation.ts';
import type { ServicePolicy } from '../../../login/records/login-request.ts';
import type { Cipher } from '../../xml/encryption/methods.ts';

export interface MetadataLink {
  /** A file or an http(s) URL. */
  metadata: string;
  certificate?: string;
  /** Picks one entity from a document with several. */
  entityId?: string;
  allowSha1: boolean;
}

export interface IdentityProviderEntry extends HomePolicy {
  name: string;
  saml?: MetadataLink & { sendScoping: boolean };
}

export interface ServiceEntry extends ServicePolicy {
  name: string;
  saml?: MetadataLink & { encrypt: boolean; cipher?: Cipher; unsolicited?: boolean };
}

export interface Override extends HomePolicy, ServicePolicy {
  entityId: string;
  allowSha1: boolean;
  sendScoping: boolean;
  encrypt: boolean;
  cipher?: Cipher;
  unsolicited?: boolean;
}

export interface Federation {
  name: string;
  metadata: string;
  certificate: string;
  /** For the aggregate's own signature. Messages need an override of their sender. */
  allowSha1: boolean;
  include?: string[];
  exclude: string[];
  services: 'all' | { entityIds: string[]; categories: string[] };
  /** What its services under a Code of Conduct may have, if their metadata requests it. */
  releaseOnRequest?: string[];
  overrides: Override[];
}

/** Entries without `saml` are passed over. */
export interface TrustSettings {
  attributes?: CustomAttribute[];
  identityProviders: IdentityProviderEntry[];
  services: ServiceEntry[];
  federations: Federation[];
}
