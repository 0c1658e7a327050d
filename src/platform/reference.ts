import { AsyncLocalStorage } from 'node:async_hooks';
import { randomInt } from 'node:crypto';

// Read aloud to a help desk, so no letter that passes for a digit.
const ALPHABET = 'ABCDEFGHJKMNPQRSTVWXYZ23456789';

const references = new AsyncLocalStorage<{ reference: string; home?: string }>();

/** Runs one HTTP request under a reference that its log lines, audit rows and error page share. */
export function withReference(work: () => void): void {
  const group = (): string =>
    Array.from({ length: 5 }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join('');
  references.run({ reference: `${group()}-${group()}` }, work);
}

export function currentReference(): string | undefined {
  return references.getStore()?.reference;
}

/** If this request ends on an error page, its audit row is filed under this `homeKey`. */
export function concernHome(home: string): void {
  const request = references.getStore();
  if (request) request.home = home;
}

export function concernedHome(): string | undefined {
  return references.getStore()?.home;
}
