import type { Arrival } from '../../accounts/identities/arrival.ts';
import type { HomeLogin } from './home-login.ts';

/** Who came back from the home that is being added. No session is ever made of it. */
export interface NewIdentity extends Pick<HomeLogin, 'signals' | 'authTime' | 'timeKnown'> {
  person: Pick<Arrival, 'identifiers' | 'name' | 'mail'>;
  returnedAt: number;
  /** Of the help desk, or the directory could not say. Asked when all that home sent was at hand. */
  isStaff?: boolean;
}

/** How far the adding of an identity has come. */
export interface Link {
  /** A `homeKey`. */
  home: string;
  classRefused?: boolean;
  homeFailed?: boolean;
  directoryFailed?: boolean;
  identity?: NewIdentity;
}

/** What let an identity be added. */
export type LinkLeave = 'its-factor' | 'sms' | 'activation-code' | 'home-mfa' | 'waiver';
