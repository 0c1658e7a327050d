import { randomInt } from 'node:crypto';
import { hashToken } from '../platform/tokens.ts';

// Crockford's base 32: five bits a character, and no letter that passes for a digit.
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

/** A code that people write down or read aloud: 80 random bits, as XXXX-XXXX-XXXX-XXXX. */
export function newWrittenCode(): string {
  const group = (): string =>
    Array.from({ length: 4 }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join('');
  return Array.from({ length: 4 }, group).join('-');
}

/**
 * Blind to case, spaces and dashes, and to O typed for 0 and I or L for 1.
 * The `owner`, such as an account ID, salts the hash.
 */
export function hashWrittenCode(owner: string, typed: string): string {
  const code = typed
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s\p{Pd}\p{Cf}]/gu, '')
    .replace(/O/g, '0')
    .replace(/[IL]/g, '1');
  return hashToken(`${owner} ${code}`);
}
