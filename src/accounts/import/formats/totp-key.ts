import { BadEntry, skipped, type Skipped, type TotpKey } from './entry.ts';

const HASHES: TotpKey['hash'][] = ['sha1', 'sha256', 'sha512'];
/** RFC 4226 asks for 128 bits, but 80 were usual for years. Fewer can be found from a few codes. */
const SHORTEST_SECRET = 10;
const LONGEST_SECRET = 1024;
const LONGEST_PERIOD = 300;

/** `hash` is spelled in any way: sha256, HMAC-SHA-256, HmacSHA256. */
export function totpKey(
  given: Omit<TotpKey, 'kind' | 'hash'> & { hash: string },
): TotpKey | Skipped {
  const { secret, digits, period } = given;
  if (!Number.isInteger(period) || period < 1) {
    throw new BadEntry(`the time step ${period} is not a number of seconds`);
  }
  const spelled = given.hash.toLowerCase().replace(/hmac|[-_ ]/g, '');
  const hash = HASHES.find((known) => known === spelled);
  const supported =
    [6, 7, 8].includes(digits) &&
    period <= LONGEST_PERIOD &&
    secret.length >= SHORTEST_SECRET &&
    secret.length <= LONGEST_SECRET;
  return hash && supported ? { ...given, kind: 'totp', hash } : skipped('unsupported');
}

/**
 * privacyIDEA's shift is in seconds, measured at the last login from the start of the code's step
 * or, in older versions, from half a step before it. A true clock so shows as up to 45 s behind.
 */
export function driftOfShift(seconds: number, period: number): number {
  return Math.trunc(seconds / period + 0.5) || 0;
}

export function outsideValidity(
  start: number | undefined,
  end: number | undefined,
  now: number,
): Skipped | undefined {
  if (end !== undefined && end < now) return skipped('expired');
  return start !== undefined && start > now ? skipped('not-yet-valid') : undefined;
}
