import type { Level } from './levels.ts';
import type { Link } from './link.ts';
import type { LoginRequest } from './login-request.ts';
import type { Proof } from './session.ts';

/** A request that waits for its outcome. */
export interface Login {
  id: string;
  /** The browser that began it, and the only one that can go on with it. */
  browser: string;
  request: LoginRequest;
  arrivedAt: number;
  progress: Progress;
  /** A login that a session answers at once is never stored. */
  stored: boolean;
}

/** Leave to enrol an account's first factor. */
export interface Gate {
  openedAt: number;
  by: 'sms' | 'activation-code' | 'home-mfa';
  /** A hash of the phone number or activation code that opened it. */
  key?: string;
  /** An activation code that has run out is swept away, which does not withdraw it. */
  keyExpiresAt?: number;
}

/** Leave to enrol a further factor: a proof that was recent when the login needed it. */
export interface HeldProof {
  heldSince: number;
  /** Names the proof among the session's. */
  provedAt: number;
}

/** A factor proved, or a gate opened, for the account of the identity that is being added. */
export interface LinkPass {
  accountId: string;
  at: number;
  proof?: Proof;
  gate?: Gate;
}

/** What has happened in a login. Routes add facts here; the next step draws the conclusions. */
export interface Progress {
  /** A `homeKey`. */
  chosenHome?: string;
  /** The level that home was asked for, once it has answered. */
  askedHomeFor?: Level;
  answeredForced?: boolean;
  classRefused?: boolean;
  homeFailed?: boolean;
  /** The user has turned MFA on at home, and wants to log in there again. */
  repeatAtHome?: boolean;
  /** How often the directory has sent the user to its own pages. */
  directoryVisits?: number;
  /** The session whose second factor this login waits for. */
  sessionId?: string;
  gate?: Gate;
  heldProof?: HeldProof;
  /** Just given, and not yet in the session. */
  proof?: Proof;
  /** A new factor is offered, after a recovery code, or was added or declined. */
  newFactor?: 'offered' | 'settled';
  recoveryCodesUnread?: boolean;
  /** The user went back to the service from the page that says that MFA is impossible. */
  gaveUp?: boolean;
  link?: Link;
  linkPass?: LinkPass;
  /** The identity has been added, which no cancelling undoes. */
  linked?: boolean;
  cancelled?: boolean;
}

export const loginPath = (id: string): string => `/login/${id}`;
export const barredPath = (id: string): string => `${loginPath(id)}/barred`;
export const heldPath = (id: string): string => `${loginPath(id)}/directory`;
export const stepUpPath = (id: string): string => `/step-up/${id}`;
