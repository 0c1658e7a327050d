import { readFileSync } from 'node:fs';

/** The code blocks of a page in docs/, from a heading on. */
export function codeBlocks(page: string, heading: string) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  const start = text.indexOf(`# ${heading}\n`);
  if (start < 0) throw new Error(`${page} has no heading "${heading}"`);
  return [...text.slice(start).matchAll(/^```\w+\n(.*?)^```$/gms)].map(([, code]) => code);
}
