import { BINDING, NAME_ID } from '../xml/names.ts';
import { completed, ROLE_ORDER, type Certificates } from '../xml/own-metadata.ts';
import { ENTITY_CATEGORY, type Publisher } from '../xml/publisher.ts';
import { tag } from '../xml/write.ts';
import type { IdpAddresses } from './addresses.ts';

const CATEGORY_SUPPORT = 'http://macedir.org/entity-category-support';

export async function idpMetadata(
  addresses: IdpAddresses,
  publisher: Publisher & { scope: string },
  certificates: Certificates,
): Promise<string> {
  const { default: samlify } = await import('samlify');
  const endpoints = (Location: string): { Binding: string; Location: string }[] =>
    [BINDING.redirect, BINDING.post].map((Binding) => ({ Binding, Location }));
  const metadata = samlify.IdPMetadata({
    entityID: addresses.entityId,
    signingCert: certificates.signing,
    nameIDFormat: [NAME_ID.persistent, NAME_ID.transient],
    singleSignOnService: endpoints(addresses.singleSignOn),
    singleLogoutService: endpoints(addresses.singleLogout),
    elementsOrder: ROLE_ORDER,
  });
  const { categories, errorUrl } = publisher.metadata ?? {};
  return completed(metadata, publisher, {
    ofEntity: { [ENTITY_CATEGORY]: categories?.idp, [CATEGORY_SUPPORT]: categories?.supported },
    errorUrl,
    roleExtension: tag('shibmd:Scope', { regexp: false }, publisher.scope),
  });
}
