import { X509Certificate } from 'node:crypto';
import { demand } from '../party.ts';
import { BINDINGS, type Binding } from './binding.ts';
import { all, attributeOf, DSIG, escaped, parseXml, tag, textOf } from './xml.ts';

type KeyUse = 'signing' | 'encryption';

export function entityDescriptor(entityID: string, role: string): string {
  const namespaces = {
    'xmlns:md': 'urn:oasis:names:tc:SAML:2.0:metadata',
    'xmlns:mdui': 'urn:oasis:names:tc:SAML:metadata:ui',
    'xmlns:shibmd': 'urn:mace:shibboleth:metadata:1.0',
    'xmlns:ds': DSIG,
  };
  return tag('md:EntityDescriptor', { ...namespaces, entityID }, role);
}

export function uiInfo(displayName: string): string {
  const name = tag('mdui:DisplayName', { 'xml:lang': 'en' }, escaped(displayName));
  return tag('mdui:UIInfo', {}, name);
}

export function keyDescriptor(use: KeyUse, certificate: string): string {
  const der = new X509Certificate(certificate).raw.toString('base64');
  const data = tag('ds:X509Data', {}, tag('ds:X509Certificate', {}, der));
  return tag('md:KeyDescriptor', { use }, tag('ds:KeyInfo', {}, data));
}

/** What a stand-in learns from the metadata that Stile publishes. */
export interface StileMetadata {
  entityId: string;
  /** PEM. */
  certificates(use: KeyUse): string[];
  location(endpoint: string, binding: Binding): string;
}

export async function fetchStileMetadata(url: string): Promise<StileMetadata> {
  const response = await fetch(url);
  demand(response.ok, `${url} answered ${response.status}`);
  const entity = parseXml(await response.text());
  return {
    entityId: attributeOf(entity, 'entityID') ?? '',
    certificates: (use) =>
      all(entity, 'KeyDescriptor')
        .filter((key) => (attributeOf(key, 'use') ?? use) === use)
        .map((key) => Buffer.from(textOf(key, 'X509Certificate') ?? '', 'base64'))
        .map((der) => new X509Certificate(der).toString()),
    location(endpoint, binding) {
      const found = all(entity, endpoint).find(
        (one) => attributeOf(one, 'Binding') === BINDINGS[binding],
      );
      const location = attributeOf(found, 'Location');
      demand(location, `${url} has no ${endpoint} for the ${binding} binding`);
      return location;
    },
  };
}
