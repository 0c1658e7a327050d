import type { ImportedIdentifiers } from '../../accounts/at-services/imported-identifiers.ts';
import type { JudgedHomeLogin } from './home-login.ts';
import type { Level } from './levels.ts';

/** One of the account's own factors, or a recovery code, proved to Stile. */
export interface Proof {
  kind: string;
  /** A recovery code has none. */
  factorId?: string;
  /** Its `amr` value. */
  method: string;
  level: Level;
  at: number;
  /** When its own session last renewed the recovery codes, which does not end it. */
  keptAt?: number;
}

/** Renewing the recovery codes ends what rested on an old one. */
export function outlastsRenewal(proof: Proof, codesRenewedAt: number | null): boolean {
  return proof.factorId !== undefined || (proof.keptAt ?? proof.at) >= (codesRenewedAt ?? 0);
}

/** All that the identifiers for services are made from. */
export interface Person {
  accountId: string;
  imported?: ImportedIdentifiers;
}

/** One person in one browser, for services of both protocols. */
export interface Session extends Person {
  id: string;
  /** The one of the latest home login. Removing it ends the session. */
  identityId: string;
  /** The latest. */
  homeLogin: JudgedHomeLogin;
  /** The level that home has had its chance to reach. */
  homeAskedFor: Level;
  proofs: Proof[];
  endsAt: number;
  /** While its account is, the session opens nothing. It can still be logged out. */
  suspended?: boolean;
}
