import { BINDING, NAME_ID, NAMESPACES } from '../xml/names.ts';
import { completed, type Certificates } from '../xml/own-metadata.ts';
import type { Publisher } from '../xml/publisher.ts';
import { tag, write, type Tag } from '../xml/write.ts';

export interface SfoAddresses {
  entityId: string;
  singleSignOn: string;
}

export function sfoAddresses(baseUrl: string): SfoAddresses {
  return { entityId: `${baseUrl}/saml/sfo/metadata`, singleSignOn: `${baseUrl}/saml/sfo/sso` };
}

/** Not by samlify, which complains of an identity provider without logout. */
export function sfoMetadata(
  { entityId, singleSignOn: Location }: SfoAddresses,
  publisher: Publisher,
  { signing }: Certificates,
): string {
  const role = tag(
    'md:IDPSSODescriptor',
    { protocolSupportEnumeration: NAMESPACES.samlp, WantAuthnRequestsSigned: true },
    ...signing.map(signingKey),
    tag('md:NameIDFormat', {}, NAME_ID.unspecified),
    tag('md:SingleSignOnService', { Binding: BINDING.redirect, Location }),
    tag('md:SingleSignOnService', { Binding: BINDING.post, Location }),
  );
  const getMetadata = (): string => write(tag('md:EntityDescriptor', { entityID: entityId }, role));
  return completed({ getMetadata }, publisher, { ofEntity: {} });
}

function signingKey(pem: string): Tag {
  const certificate = tag('ds:X509Certificate', {}, pem.replace(/-----[^-]+-----|\s/g, ''));
  const keyInfo = tag('ds:KeyInfo', {}, tag('ds:X509Data', {}, certificate));
  return tag('md:KeyDescriptor', { use: 'signing' }, keyInfo);
}
