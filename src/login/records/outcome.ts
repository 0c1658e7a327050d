import type { Response } from 'express';
import type { Attributes } from './attributes.ts';
import type { LoginRequest } from './login-request.ts';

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
  | 'no-known-home'
  | 'proxying-forbidden';

export interface Answer {
  kind: 'answer';
  accountId: string;
  /** `id@scope`, or the service's pairwise identifier. */
  subject: string;
  authnClass: string;
  /** The time of the earliest factor relied on. */
  authTime: number;
  /** As in RFC 8176. */
  methods: string[];
  /** Only those released to this service. */
  attributes: Attributes;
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

/** Stile's face towards the services of one protocol. */
export interface ServiceSide {
  reply(res: Response, request: LoginRequest, outcome: Outcome): Promise<void> | void;
  /** Tells a service, by back channel, that its session ended. Resolves to whether it was told. */
  tellOfLogout?(participant: Participant): Promise<boolean>;
  /** Ends whatever an account's services hold that outlives its sessions. */
  revokeAll?(accountId: string): Promise<void>;
}
