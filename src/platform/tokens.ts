import { hash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 160 random bits, safe in a URL, a cookie and, after an underscore, an XML ID. */
export function randomToken(): string {
  return randomBytes(20).toString('hex');
}

/** What is stored in place of a token, so that a copy of the database lets nobody in. */
export function hashToken(token: string): string {
  return hash('sha256', token, 'base64url');
}

export function sameToken(one: string, other: string): boolean {
  return timingSafeEqual(Buffer.from(hashToken(one)), Buffer.from(hashToken(other)));
}

/** Tells a value that `randomToken` could have made from one not worth looking up. */
export function isToken(value: unknown): value is string {
  return typeof value === 'string' && /^[0-9a-f]{40}$/.test(value);
}
