import { sql, type Sql } from '../../platform/database.ts';

/** Letters that Unicode does not take apart, as people type them who lack the key. */
const PLAIN: Record<string, string> = { ł: 'l', ø: 'o', đ: 'd', ı: 'i', ß: 'ss', æ: 'ae', ς: 'σ' };

/** In lower case and without accents. A long word is cut, to fit an index. */
export function wordsOf(name: string): string[] {
  const plain = name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\p{M}'’]/gu, '')
    .replace(/\p{L}/gu, (letter) => PLAIN[letter] ?? letter);
  return [...plain.matchAll(/([\p{L}\p{N}]{1,60})[\p{L}\p{N}]*/gu)].map(([, word = '']) => word);
}

/** The value of `identities.name_words`, which is written wherever the name is. */
export function nameWords(name: string | undefined): Sql {
  return sql`array_to_tsvector(${name === undefined ? null : wordsOf(name)}::text[])`;
}
