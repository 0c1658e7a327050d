import type { HomeLogin } from './home-login.ts';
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
}

/** One person in one browser, for services of both protocols. */
export interface Session {
  id: string;
  accountId: string;
  /** The one of the latest home login. Removing it ends the session. */
  identityId: string;
  /** The latest. */
  homeLogin: HomeLogin;
  /** The level that home has had its chance to reach. */
  homeAskedFor: Level;
  proofs: Proof[];
  endsAt: number;
}
