import { randomInt } from 'node:crypto';
import { hashToken } from '../../platform/tokens.ts';

// Crockford's base 32: five bits a character, and no letter that passes for a digit.
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

/** A code that people write down or read aloud: 80 random bits, as XXXX-XXXX-XXXX-XXXX. */
export function newWrittenCode(): string {
  const group = (): string =>
    Array.from({ length: 4 }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join('');
  return Array.from({ length: 4 }, group).join('-');
}

/**
 * Blind to how the code was typed, and to O for 0 and I or L for 1.
 * The `owner`, such as an account ID, salts the hash.
 */
export function hashWrittenCode(owner: string, typed: string): string {
  const code = lettersAndDigitsIn(typed).replace(/O/g, '0').replace(/[IL]/g, '1');
  return hashToken(`${owner} ${code}`);
}

/** The code of an app or a text message, even if the whole message was pasted. Never two guesses. */
export function codeIn(typed: string, digits = 6): string {
  const runs = lettersAndDigitsIn(typed).match(/\d+/g) ?? [];
  const [code = '', another] = runs.filter((run) => run.length === digits);
  return another ? '' : code;
}

/** Longer than any text message that Stile sends. */
const LONGEST_READ = 1000;

// Cyrillic, then Greek, capitals, and the Latin ones that they look like.
const LOOKALIKES = 'АВСЕНІЈКМОРЅТХУΑΒΕΗΙΚΜΝΟΡΤΧΥΖ';
const LATIN = 'ABCEHIJKMOPSTXYABEHIKMNOPTXYZ';

/** In ASCII capitals and digits where it can be, without spaces, punctuation or invisible marks. */
function lettersAndDigitsIn(typed: string): string {
  return typed
    .slice(0, LONGEST_READ)
    .normalize('NFKD')
    .toUpperCase()
    .replace(/[^\p{Lu}\p{Nd}]/gu, '')
    .replace(/\p{Nd}/gu, digitValue)
    .replace(/\p{Lu}/gu, (letter) => LATIN[LOOKALIKES.indexOf(letter)] ?? letter);
}

/** Unicode keeps the digits of every script in runs of ten, from zero up. */
function digitValue(digit: string): string {
  const point = digit.codePointAt(0) ?? 0;
  let first = point;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first -= 1;
  return String((point - first) % 10);
}
