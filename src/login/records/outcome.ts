import type { Response } from 'express';
import type { Sql } from '../../platform/database.ts';
import type { HomeFacts } from './directory.ts';
import type { ProxyRestriction, Signals } from './home-login.ts';
import type { Level } from './levels.ts';
import type { LoginRequest, Service } from './login-request.ts';
import type { Release } from './release.ts';
import type { Person } from './session.ts';
import type { Proof } from './session.ts';

export type Refusal =
  /** The classes asked for cannot be met. */
  | 'unmet'
  | 'cancelled'
  | 'failed-at-home'
  /** Home answered a forced login with an old one. */
  | 'not-fresh'
  /** A passive login would have needed a page. */
  | 'needs-interaction'
  | 'wrong-subject'
  /** The session ended, or became another person's, while the login waited for a second factor. */
  | 'session-ended'
  /** A caller asks about a subject, or for a class, that is not among its own. */
  | 'unsupported'
  | 'suspended'
  | 'no-known-home'
  | 'proxying-forbidden'
  /** Home allows its word to be passed on only to others. */
  | 'restricted-by-home';

/** What an answer rests on. A token keeps it, so that it can be judged again at every use. */
export interface Basis {
  /** A `homeKey`. */
  home: string;
  signals?: Signals;
  /** Those relied on, all of which must still stand. */
  proofs: Proof[];
  authnClass: string;
  /** The level that the class, or the service, called for. */
  level: Level;
}

export interface Answer extends Person {
  kind: 'answer';
  /** `id@scope` or the imported `id`, or else the service's pairwise identifier. */
  personId: string;
  /** The same, with a scope if it was imported without one. */
  scopedId: string;
  /** The `personId`, unless the service has a `subject` or one was imported for it. */
  subject: string;
  /** Its persistent NameID, if it is released as eduPersonTargetedID. */
  targetedId?: string;
  authnClass: string;
  /** The time of the earliest factor relied on. */
  authTime: number;
  /** If false, `authTime` is only the latest that the time can have been. */
  timeKnown: boolean;
  basis: Basis;
  /** As home set it. */
  proxyRestriction?: ProxyRestriction;
  /** As in RFC 8176. */
  methods: string[];
  release: Release;
  /** With a directory, what it takes to ask again at a refresh. */
  homeFacts?: HomeFacts;
  /** The entity ID or issuer of the home organisation. */
  homeId: string;
  /** `index` is what this service knows the session by: SessionIndex, or `sid`. */
  session: { id: string; index: string; expiresAt: number };
}

export type Outcome = Answer | { kind: 'refusal'; refusal: Refusal };

/** A service that was answered in a session. */
export interface Participant {
  protocol: string;
  serviceId: string;
  subject: string;
  sessionIndex: string;
}

/** An answer that must be stored before it is sent. */
export interface PreparedReply {
  /** WITH queries. They select from `finished`, with the session's `account_id` and `identity_id`. */
  writes: Sql;
  send(res: Response): void;
}

/** Stile's face towards the services of one protocol. */
export interface ServiceSide {
  /** The service as it is configured now. Absent where none is configured. */
  find?(id: string): Service | undefined;
  all?(): Service[];
  /** Takes the place of `reply`, with a part for the statement that finishes the login. */
  prepare?(request: LoginRequest, answer: Answer): PreparedReply | undefined;
  reply(res: Response, request: LoginRequest, outcome: Outcome): Promise<void> | void;
  /** Tells a service, by back channel, that its session ended. Resolves to whether it was told. */
  tellOfLogout?(participant: Participant): Promise<boolean>;
  /** Ends whatever an account's services hold that outlives its sessions. */
  revokeAll?(accountId: string): Promise<void>;
}
