import type { Identifier } from '../../accounts/identifiers.ts';
import type { Attributes } from './attributes.ts';
import type { CallersWord } from './caller.ts';
import type { Level } from './levels.ts';

/** What home said of how the user logged in. It is kept as said, and judged at every use. */
export interface Signals {
  /** AuthnContextClassRef or `acr`. */
  authnClass?: string;
  /** Those of further AuthnStatements. The weakest of all counts. */
  furtherClasses?: string[];
  amr: string[];
  /** Only those that the policy named at the time. */
  attributes: { name: string; values: string[] }[];
}

/** To whom home's word may be passed on (SAML Core 2.5.1.6). */
export interface ProxyRestriction {
  /** How many more times. */
  count?: number;
  /** Empty for anyone. */
  audiences: string[];
}

/** Who came back from home. Made by `assessHomeLogin` alone, from a verified answer. */
export interface HomeLogin {
  /** A `homeKey`. */
  home: string;
  /** Its entity ID or issuer. */
  homeId: string;
  identifiers: Identifier[];
  /** Version 0.1 kept none. */
  signals?: Signals;
  /** Whether home named the class PasswordProtectedTransport. */
  saidPassword: boolean;
  /** If home did not say, the time of its answer. */
  authTime: number;
  /** False if home did not say when the user logged in. Such a login is never fresh. */
  timeKnown: boolean;
  /** When home wants the sessions that rest on this login to end. */
  endsAt?: number;
  proxyRestriction?: ProxyRestriction;
  attributes: Attributes;
  /** Only from an organisation whose numbers are trusted. */
  phone?: string;
  /**
   * Its identity was linked on a password alone, so it may be a stranger's. It has no identifiers or
   * attributes, and nothing may be looked up or released by who home says that it is.
   */
  gateWaived?: boolean;
  /** Nobody came back from home: a caller has named the person, and wants the second factor only. */
  callersWord?: CallersWord;
}

/** What a login at home is worth under one policy. */
export interface Judgement {
  level: Level;
  /** It held nothing that the user knows, so only a passkey with user verification makes MFA. */
  needsPasskey: boolean;
}

export type JudgedHomeLogin = HomeLogin & Judgement;

/** An error is often unsigned, so it can cause the one retry or a refusal and nothing else. */
export type HomeAnswer =
  { kind: 'login'; login: HomeLogin } | { kind: 'class-refused' | 'error'; cause: string };

export function mayBePassedOn(restriction: ProxyRestriction | undefined, to: string): boolean {
  if (!restriction) return true;
  const { count, audiences } = restriction;
  return count !== 0 && (audiences.length === 0 || audiences.includes(to));
}
