import type { Lifetime } from './lifetime.ts';
import type { Signed } from './pin.ts';

/** One version of a source's document. Its `cacheDuration` is the shortest found in it. */
export interface Edition extends Lifetime {
  digest: string;
  /** The `creationInstant` of its PublicationInfo. */
  createdAt?: number;
  signed?: Signed;
}

export function hasExpired({ validUntil }: Lifetime, now: number): boolean {
  return validUntil !== undefined && validUntil <= now;
}

export function refuseExpired({ validUntil }: Lifetime, now: number): void {
  if (validUntil !== undefined && hasExpired({ validUntil }, now)) {
    throw new Error(`the metadata expired at ${new Date(validUntil).toISOString()}`);
  }
}

/** An old edition is still validly signed, and may hold keys that have since been withdrawn. */
export function isOlder(offered: Edition, held: Edition, now: number): boolean {
  const newerBy = (offered.createdAt ?? NaN) - (held.createdAt ?? NaN);
  if (newerBy) return newerBy < 0;
  if (held.validUntil === undefined || hasExpired(held, now)) return false;
  return offered.validUntil === undefined || offered.validUntil < held.validUntil;
}

export function refuseOlder(offered: Edition, held: Edition | undefined, now: number): void {
  if (held && isOlder(offered, held, now)) {
    throw new Error('the metadata is older than the last good copy');
  }
}
