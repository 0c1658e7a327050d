import type { TotpSettings } from '../../values/totp-settings.ts';
import type { Faults, Place } from '../faults.ts';

/** What every format is read into: one token or, from Keycloak, one user with theirs. */
export interface Entry extends Place {
  person?: Person;
  tokens: Token[];
}

export interface Person {
  /** The identifier that services know. */
  id: string;
  username?: string;
  enabled: boolean;
  /** Who they are at each organisation, which the source knows by an alias. */
  links: { alias: string; user: string }[];
}

export interface Token {
  serial: string;
  /** What its owner called it. */
  label?: string;
  /** Its owner's login. A token of a `Person` has none. */
  owner?: string;
  key: TotpKey | PasskeyKey | Skipped;
}

export interface TotpKey extends TotpSettings {
  kind: 'totp';
  secret: Buffer;
  /** The last step that was used. */
  counter: number;
}

/** Bytes are in base64url. */
export interface PasskeyKey {
  kind: 'passkey';
  id: string;
  publicKey: string;
  transports: string[];
  rpId: string;
  userHandle?: string;
  counter: number;
}

export interface Skipped {
  kind: 'skipped';
  reason:
    | 'disabled'
    | 'expired'
    | 'not-yet-valid'
    | 'unfinished'
    | 'orphaned'
    | 'unsupported'
    | 'other-realm';
}

export function skipped(reason: Skipped['reason']): Skipped {
  return { kind: 'skipped', reason };
}

export type SecretEncoding = 'hex' | 'base32';

/** What a reader may have to ask the operator. Each throws if there is no answer. */
export interface Questions {
  key(what: string): Promise<string>;
  secretEncoding(): Promise<SecretEncoding>;
}

export interface Reading {
  faults: Faults;
  ask: Questions;
  now: number;
  /** The place of the next entry, which its file describes so. */
  placeOf(description: string): Place;
  secretEncoding?: SecretEncoding;
  /** privacyIDEA's realm, of which alone tokens are taken. */
  realm?: string;
  /** For Keycloak's passkeys, where the realm states none. */
  rpId?: string;
}

/** A fault of one entry. Its message never quotes a secret. */
export class BadEntry extends Error {}

/** Nothing, and a fault, if the entry is bad. */
export function entryAt(
  reading: Reading,
  description: string,
  read: () => Omit<Entry, keyof Place>,
): Entry[] {
  const place = reading.placeOf(description);
  try {
    return [{ ...place, ...read() }];
  } catch (error) {
    if (!(error instanceof BadEntry)) throw error;
    reading.faults.add(place, error.message);
    return [];
  }
}
