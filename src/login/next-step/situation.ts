import type { EnrolmentFacts } from '../../accounts/enrolment/strict-enrolment.ts';
import type { HomeChoice } from '../homes/homes.ts';
import type { DirectoryAnswer } from '../records/directory.ts';
import type { KnownClasses, Level } from '../records/levels.ts';
import type { Login } from '../records/login.ts';
import type { Release } from '../records/release.ts';
import type { Session } from '../records/session.ts';

/** Why strict enrolment lets no SMS open the gate. */
export type SmsBar = 'reset' | 'home-mfa';

/** How the session's account can prove a second factor, or come by one. */
export interface FactorOptions {
  /** The level of its strongest factor, if it has any. */
  factorLevel?: Level;
  canBeTexted: boolean;
  hasActivationCode: boolean;
  /** The phone or activation code that opened this login's gate is the account's no more. */
  gateWithdrawn?: boolean;
  /** It has an imported factor, which came without recovery codes, and has none. */
  awaitsRecoveryCodes?: boolean;
  /** Home's MFA is no gate for the help desk's staff. Looked up only on the way to a first factor. */
  isStaff?: boolean;
  /** Given only under strict enrolment, which makes the rest of it. */
  strict?: EnrolmentFacts;
  smsBar?: SmsBar;
  /** But for the bar, it could be texted. */
  smsWithheld?: boolean;
  passkeyWait?: { waiting: { id: string; countsAt: number }[]; counting: string[] };
}

export const NO_FACTOR_OPTIONS: FactorOptions = { canBeTexted: false, hasActivationCode: false };

/** The account that the identity which is being added has now. */
export interface OtherAccount extends FactorOptions {
  id: string;
  /** Whether the factor or recovery code that this login proved for it is still its own. */
  proofStands: boolean;
  suspended?: boolean;
}

/** Everything that the next step depends on. */
export interface Situation extends Pick<Login, 'request' | 'arrivedAt' | 'progress'> {
  now: number;
  classes: KnownClasses;
  homes: HomeChoice;
  /** As judged by today's policy. */
  session: Session | undefined;
  /** Whether the browser's last session was logged out. Only a passive login needs to know. */
  loggedOut?: boolean;
  /** False if the request names a subject that is not the session's. */
  rightPerson: boolean;
  factorOptions: FactorOptions;
  otherAccount?: OtherAccount;
  /** What the directory says of the session's person, if there is one to ask. */
  directory?: DirectoryAnswer;
  /** What the service would get of the session's person. */
  release?: Release;
}
