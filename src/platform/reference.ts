import { AsyncLocalStorage } from 'node:async_hooks';
import { randomInt } from 'node:crypto';
import type { Values } from './problem.ts';

// Read aloud to a help desk, so no letter that passes for a digit.
const ALPHABET = 'ABCDEFGHJKMNPQRSTVWXYZ23456789';

/** A service or home that Stile knows. What a stranger calls itself is never one. */
interface Party {
  name: string;
  federation?: string;
}

/** Whom a request concerns, as far as that has come out. A failure is filed under all of it. */
export interface Concerns {
  /** The client's, unless the operator turns that off. */
  address?: string;
  service?: Party;
  home?: Party;
  homeKey?: string;
  accountId?: string;
  /** From a part that knows more of what went wrong than the one that will report it. */
  values?: Values;
}

const requests = new AsyncLocalStorage<{ reference: string; concerns: Concerns }>();

/** Runs one HTTP request under a reference that its log lines, audit rows and error page share. */
export function withReference(concerns: Concerns, work: () => void): void {
  requests.run({ reference: newReference(), concerns }, work);
}

export function currentReference(): string | undefined {
  return requests.getStore()?.reference;
}

/** A service that is refused shows or logs these words, so they must lead back to the request. */
export function citingReference(text: string): string {
  const reference = currentReference();
  return reference === undefined ? text : `${text} (reference ${reference})`;
}

/** Outside a request, it does nothing. */
export function concern(news: Concerns): void {
  const { service, home } = news;
  Object.assign(
    currentConcerns(),
    news,
    service && { service: namesOf(service) },
    home && { home: namesOf(home) },
  );
}

/** A timer that a request has set outlives it, and must not keep a replaced configuration alive. */
function namesOf({ name, federation }: Party): Party {
  return { name, federation };
}

export function currentConcerns(): Readonly<Concerns> {
  return requests.getStore()?.concerns ?? {};
}

export function newReference(): string {
  const group = (): string =>
    Array.from({ length: 5 }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join('');
  return `${group()}-${group()}`;
}
