import { setImmediate as nextTurn } from 'node:timers/promises';
import { domainToUnicode } from 'node:url';
import type { HomeOrganisation } from '../records/home-organisation.ts';

const MAX_RESULTS = 20;
const INDEXED_PER_TURN = 200;

/** Words have a space on either side, and domains a dot before, so that `includes` finds them. */
interface Entry {
  organisation: HomeOrganisation;
  names: string[];
  /** Of its names, keywords and domains. */
  words: string;
  domains: string[];
  host: string;
  /** Of two equal matches, the shorter name is the closer one. */
  nameLength: number;
}

/** Scanning 10,000 short strings is quicker than a word index when "univ" matches most of them. */
export function createHomeSearch(
  organisations: readonly HomeOrganisation[],
): (query: string) => Promise<HomeOrganisation[]> {
  const index = indexInTurns(organisations.filter(({ hidden }) => !hidden));
  return async (query) => {
    const score = scorer(query.trim());
    const byScore: HomeOrganisation[][] = [];
    for (const entry of await index) {
      const equals = (byScore[score(entry)] ??= []);
      if (equals.length < MAX_RESULTS) equals.push(entry.organisation);
    }
    return byScore.slice(1).reverse().flat().slice(0, MAX_RESULTS);
  };
}

async function indexInTurns(organisations: HomeOrganisation[]): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const organisation of organisations) {
    if (entries.push(entryOf(organisation)) % INDEXED_PER_TURN === 0) await nextTurn();
  }
  return entries.sort((one, other) => one.nameLength - other.nameLength);
}

function entryOf(organisation: HomeOrganisation): Entry {
  const { id, displayName, keywords, scopes, policy } = organisation;
  const names = [...new Set(Object.values(displayName))].map(wordsOf);
  const domains = [
    ...(policy.scopes ?? scopes.filter(({ regexp }) => !regexp).map(({ value }) => value)),
    ...keywords.filter((keyword) => /^[^\s.]+(\.[^\s.]+)+$/.test(keyword)),
  ].map(domainOf);
  const host = domainOf(/^https?:\/\/([^/:?#]+)/.exec(id)?.[1] ?? '');
  return {
    organisation,
    names,
    words: [...names, ...[...keywords, ...domains, host].map(wordsOf)].join(''),
    domains,
    host,
    nameLength: Math.min(...names.map((name) => name.length)),
  };
}

function scorer(query: string): (entry: Entry) => number {
  const domain = domainOf(query.slice(query.lastIndexOf('@') + 1));
  if (query.includes('@')) return (entry) => (domain === '.' ? 0 : domainScore(entry, domain));
  const byWords = wordScorer(wordsOf(query));
  if (!/^\S+\.\S+$/.test(query)) return byWords;
  return (entry) => 10 * domainScore(entry, domain) + byWords(entry);
}

function domainScore({ domains, host }: Entry, typed: string): number {
  if (domains.includes(typed)) return 4;
  if (domains.some((domain) => typed.endsWith(domain))) return 3;
  if (domains.some((domain) => domain.startsWith(typed))) return 2;
  return [...domains, host].some((domain) => domain.endsWith(typed)) ? 1 : 0;
}

function wordScorer(typed: string): (entry: Entry) => number {
  const beginnings = [...new Set(typed.match(/ \S+/g))];
  if (beginnings.length === 0) return () => 0;
  const wholeWords = beginnings.map((beginning) => `${beginning} `);
  const phrase = typed.trimEnd();
  const hasAll = (text: string, parts: string[]): boolean =>
    parts.every((part) => text.includes(part));

  function byWholeWords(names: string[]): number {
    if (names.includes(typed)) return 7;
    if (names.some((name) => name.startsWith(typed))) return 6;
    return names.some((name) => hasAll(name, wholeWords)) ? 5 : 4;
  }
  function byBeginnings(names: string[]): number {
    if (names.some((name) => name.startsWith(phrase))) return 3;
    return names.some((name) => hasAll(name, beginnings)) ? 2 : 1;
  }
  return ({ words, names }) => {
    if (!hasAll(words, beginnings)) return 0;
    return hasAll(words, wholeWords) ? byWholeWords(names) : byBeginnings(names);
  };
}

/** These scripts put no spaces between words, so each character is taken as one. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/gu;

const ASCII = /^[ -~]*$/;

function wordsOf(text: string): string {
  if (ASCII.test(text)) return ` ${text.toLowerCase()} `.replace(/[^a-z0-9]+/g, ' ');
  return ` ${fold(text).replace(UNSPACED, ' $& ')} `.replace(/[^\p{L}\p{N}]+/gu, ' ');
}

function domainOf(text: string): string {
  return `.${fold(text.includes('xn--') ? domainToUnicode(text) : text)}`;
}

/** Letters that Unicode does not take apart into a plain letter and an accent. */
const PLAIN: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  þ: 'th',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ı: 'i',
  ς: 'σ',
};

function fold(text: string): string {
  if (ASCII.test(text)) return text.toLowerCase();
  const decomposed = text.normalize('NFKD').toLowerCase();
  return decomposed.replace(/\p{M}/gu, '').replace(/[^ -~]/g, (letter) => PLAIN[letter] ?? letter);
}
