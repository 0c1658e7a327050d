import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';

export type Translate = (key: string, values?: Record<string, string | number>) => string;

/** Every word that users read, in each language. */
export interface Catalogue {
  /** English first. */
  languages: string[];
  translator(language: string): Translate;
}

const words = z.record(z.string(), z.string());

/** Reads `locales/<language>.json` in each folder; the words of a later folder win. */
export function loadCatalogue(viewFolders: string[]): Catalogue {
  const byLanguage = new Map<string, Record<string, string>>([['en', {}]]);
  for (const file of viewFolders.flatMap(localeFiles)) {
    const language = basename(file, '.json');
    byLanguage.set(language, { ...byLanguage.get(language), ...readWords(file) });
  }
  return {
    languages: [...byLanguage.keys()],
    translator: (language) => (key, values) => {
      const text = byLanguage.get(language)?.[key] ?? byLanguage.get('en')?.[key];
      if (text === undefined) throw new Error(`the catalogue has no words for ${key}`);
      return text.replace(/\{(\w+)\}/g, (gap, name: string) => String(values?.[name] ?? gap));
    },
  };
}

function localeFiles(viewFolder: string): string[] {
  if (!readdirSync(viewFolder).includes('locales')) return [];
  const folder = join(viewFolder, 'locales');
  return readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    .map((name) => join(folder, name));
}

function readWords(file: string): Record<string, string> {
  try {
    return words.parse(JSON.parse(new TextDecoder().decode(readFileSync(file))));
  } catch {
    throw new Error(`${file} is not a JSON object of texts`);
  }
}
