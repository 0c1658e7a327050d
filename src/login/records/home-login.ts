import type { Identifier } from '../../accounts/identifiers.ts';
import type { Attributes } from './attributes.ts';
import type { Level } from './levels.ts';

/** Who came back from home. Made by `assessHomeLogin` alone, from a verified answer. */
export interface HomeLogin {
  /** A `homeKey`. */
  home: string;
  /** Its entity ID or issuer. */
  homeId: string;
  identifiers: Identifier[];
  level: Level;
  /** Whether a trusted home named that class. It raises the level only while the class is on. */
  saidPhishingResistant?: boolean;
  /** Whether home named the class PasswordProtectedTransport. */
  saidPassword: boolean;
  authTime: number;
  /** False if home did not say when the user logged in. Such a login is never fresh. */
  timeKnown: boolean;
  attributes: Attributes;
  /** Only from an organisation whose numbers are trusted. */
  phone?: string;
}

/** An error is often unsigned, so it can cause the one retry or a refusal and nothing else. */
export type HomeAnswer =
  { kind: 'login'; login: HomeLogin } | { kind: 'class-refused' | 'error'; cause: string };
