import type { Config } from './schema.ts';

/** What federations commonly demand of a member's metadata, and this configuration lacks. */
export function federationAdvice({ metadata, contact, federations }: Config): string[] {
  if (!metadata && federations.length === 0) return [];
  const { organisation, contacts } = metadata ?? {};

  const translated = {
    displayName: metadata?.displayName,
    description: metadata?.description,
    informationUrl: metadata?.informationUrl,
    privacyUrl: metadata?.privacyUrl,
    'organisation.name': organisation?.name,
    'organisation.displayName': organisation?.displayName,
    'organisation.url': organisation?.url,
  };
  const demanded = {
    description: metadata?.description,
    informationUrl: metadata?.informationUrl,
    privacyUrl: metadata?.privacyUrl,
    errorUrl: metadata?.errorUrl,
    logo: metadata?.logo,
    organisation,
    'contacts.technical': contacts?.technical ?? contact,
    'contacts.administrative': contacts?.administrative,
    'contacts.support': contacts?.support,
    'contacts.security': contacts?.security,
    sirtfi: metadata?.sirtfi || metadata?.sirtfi2,
  };
  return [
    ...naming(demanded, (value) => !value, 'a federation may ask for these keys under metadata'),
    ...naming(
      translated,
      (value) => value !== undefined && !('en' in value),
      'a federation may ask for English (en) in these keys under metadata',
    ),
  ];
}

function naming<Value>(
  values: Record<string, Value>,
  lacks: (value: Value) => boolean,
  advice: string,
): string[] {
  const keys = Object.entries(values).flatMap(([key, value]) => (lacks(value) ? [key] : []));
  return keys.length > 0 ? [`${advice}: ${keys.join(', ')}`] : [];
}
