import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

export const VIEWS = join(import.meta.dirname, '../../views');

/** The built-in words, by language and key. */
export const CATALOGUES: Record<string, Record<string, string>> = Object.fromEntries(
  readdirSync(join(VIEWS, 'locales')).map((file) => [
    basename(file, '.json'),
    JSON.parse(readFileSync(join(VIEWS, 'locales', file), 'utf8')),
  ]),
);
