import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Request } from 'express';
import { z } from 'zod';
import { loadCatalogue, type Translate } from '../../platform/pages/catalogue.ts';

const BUILT_IN = fileURLToPath(new URL('../../../views/admin', import.meta.url));

/** The console has a catalogue of its own, so that a language for users need not cover it. */
export interface Words {
  language: string;
  say: Translate;
  /** For keys made from stored data, which a later release may have written. */
  sayOr: (key: string, otherwise: string, values?: Parameters<Translate>[1]) => string;
  /** What follows `prefix` in the keys that begin with it. */
  keysUnder(prefix: string): string[];
}

export function loadWords(ownViews: string | undefined): (req: Request) => Words {
  const own = ownViews === undefined ? [] : [join(ownViews, 'admin')].filter(existsSync);
  const catalogue = loadCatalogue([BUILT_IN, ...own]);
  const english: unknown = JSON.parse(readFileSync(join(BUILT_IN, 'locales/en.json'), 'utf8'));
  const keys = new Set(Object.keys(z.record(z.string(), z.string()).parse(english)));

  return (req) => {
    const language = req.acceptsLanguages(catalogue.languages) || 'en';
    const say = catalogue.translator(language);
    return {
      language,
      say,
      sayOr: (key, otherwise, values) => (keys.has(key) ? say(key, values) : otherwise),
      keysUnder: (prefix) =>
        [...keys].filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length)),
    };
  };
}
