import type { TotpSettings } from '../../accounts/values/totp-settings.ts';
import type { Level } from '../../login/records/levels.ts';
import type { Fault } from '../fault.ts';
import type { Factor, FactorKey } from './factor-store.ts';

/** One enrolment or challenge. */
export interface Ceremony {
  accountId: string;
  /** What an authenticator shows the account as. */
  userName: string;
  /** The level to reach. */
  level: Level;
  /** The account's factors of this kind that reach the level. */
  factors: Factor[];
  now: number;
  /** 160 random bits that belong to this login, the same until the ceremony succeeds. */
  nonce(): Promise<Uint8Array<ArrayBuffer>>;
}

export interface FactorUse {
  factor: Factor;
  counter: number;
  /** An imported token's settings from now on. */
  totp?: TotpSettings;
  level: Level;
}

/**
 * A kind of second factor. Its pages are views/step-up/enrol-<name>.ejs and challenge-<name>.ejs,
 * which are given what `begin…` resolves to, and post the answer in `field`.
 */
export interface FactorKind {
  name: string;
  /** Its `amr` value. */
  method: string;
  /** The highest level that a factor of this kind can have. */
  reaches: Level;
  /** Whether an answer is short enough to guess, so that wrong ones must be counted. */
  guessable: boolean;
  field: string;
  beginEnrolment(ceremony: Ceremony): Promise<object>;
  verifyEnrolment(ceremony: Ceremony, answer: string): Promise<FactorKey | Fault>;
  beginChallenge(ceremony: Ceremony): Promise<object>;
  verifyChallenge(ceremony: Ceremony, answer: string): Promise<FactorUse | Fault>;
}
