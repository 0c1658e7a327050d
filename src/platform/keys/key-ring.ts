import type { KeyObject } from 'node:crypto';

export type KeyUse = 'saml-signing' | 'saml-encryption' | 'oidc-signing';

export interface Key {
  id: string;
  privateKey: KeyObject;
  /** PEM. */
  certificate: string;
}

export interface KeyRing {
  /** The key to sign with. */
  active(use: KeyUse): Key;
  /** The keys to publish, and to decrypt with, the active one first. The same array until they change. */
  published(use: KeyUse): readonly Key[];
  /** A keyed hash in hex, the same on every replica and across rollovers and changes of secret. */
  derive(purpose: string, ...parts: string[]): string;
  stop(): void;
}
