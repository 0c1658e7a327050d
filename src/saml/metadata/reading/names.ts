import type { XmlElement } from 'libxml2-wasm';
import type { Localised } from '../../../platform/pages/localised.ts';
import { select, texts } from '../../xml/xpath.ts';

const NAMES_BEST_FIRST = [
  'md:Extensions/mdui:UIInfo/mdui:DisplayName',
  'md:AttributeConsumingService/md:ServiceName',
  '../md:Organization/md:OrganizationDisplayName',
  '../md:Organization/md:OrganizationName',
];

/** Empty if the metadata gives the role no name. */
export function displayNameOf(role: XmlElement): Localised {
  for (const path of NAMES_BEST_FIRST) {
    const names = byLanguage(select(role, path));
    if (names.size > 0) return Object.fromEntries(names);
  }
  return {};
}

export function keywordsOf(role: XmlElement): string[] {
  const keywords = texts(role, 'md:Extensions/mdui:UIInfo/mdui:Keywords')
    .flatMap((list) => list.split(/\s+/))
    .map((keyword) => keyword.replaceAll('+', ' '));
  const domains = texts(role, 'md:Extensions/mdui:DiscoHints/mdui:DomainHint');
  const organisation = texts(role, '../md:Organization/md:OrganizationDisplayName');
  return [...new Set([...keywords, ...domains, ...organisation])];
}

function byLanguage(elements: XmlElement[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const element of elements) {
    const language = element.attr('lang', 'xml')?.value.toLowerCase() ?? 'en';
    const name = element.content.replace(/[\s\p{Cc}]+/gu, ' ').trim();
    if (name && !names.has(language)) names.set(language, name);
  }
  // Pages ask for `de`, where metadata may have only `de-CH`.
  for (const [tag, name] of names) {
    const language = tag.replace(/-.*/, '');
    if (!names.has(language)) names.set(language, name);
  }
  return names;
}
