/** A name in several languages, by language tag. */
export type Localised = Record<string, string>;

export function inLanguage(names: Localised, language: string): string {
  return names[language] ?? names.en ?? Object.values(names)[0] ?? '';
}
