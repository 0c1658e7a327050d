import type { HomeOrganisation, HomeRequest } from '../records/home-organisation.ts';
import type { Level } from '../records/levels.ts';
import type { LinkLeave } from '../records/link.ts';
import type { Gate, HeldProof } from '../records/login.ts';
import type { Answer, Basis, Refusal } from '../records/outcome.ts';
import type { Bar, Release } from '../records/release.ts';
import type { SmsBar } from './situation.ts';

export type LinkObstacle =
  'failed-at-home' | 'not-fresh' | 'already-yours' | 'no-gate' | 'suspended' | 'directory-failed';

type Action =
  | { kind: 'choose-home' }
  | {
      kind: 'go-home';
      home: HomeOrganisation;
      ask: Pick<HomeRequest, 'classes' | 'chanceFor' | 'forced' | 'passive'>;
    }
  | { kind: 'challenge'; level: Level }
  /** Open the gate to a first factor. An activation code always does. */
  | { kind: 'unlock'; bySms: boolean }
  | {
      kind: 'impossible';
      fallsBack: boolean;
      trustsHome?: boolean;
      smsBar?: SmsBar;
      isStaff?: boolean;
      /** If all that is lacking is the end of a new passkey's wait. */
      passkeyCountsAt?: number;
      hasOlderPasskey?: boolean;
    }
  /** Only a first factor comes through a gate, and a further one on a proof. */
  | {
      kind: 'enrol';
      level: Level;
      gate?: Gate;
      heldProof?: HeldProof;
      optional: boolean;
      passkeyWaits?: boolean;
    }
  /** With `issue` they are yet to be made. */
  | { kind: 'show-recovery-codes'; issue?: boolean }
  /** Ask whether to add the new identity. */
  | { kind: 'link'; allowedBy: LinkLeave }
  | { kind: 'cannot-link'; obstacle: LinkObstacle }
  | { kind: 'barred'; bar: Bar['kind'] }
  | { kind: 'visit-directory'; url: string }
  | { kind: 'held-by-directory'; hold: 'denied' | 'unavailable' | 'unsettled'; text?: string }
  | (Pick<Answer, 'kind' | 'authnClass' | 'authTime' | 'methods'> & {
      reliedOn: Pick<Basis, 'level' | 'proofs'>;
      release?: Release;
    })
  | { kind: 'refuse'; refusal: Refusal };

/** Marks a step that is about the identity which is being added, and not about the session's. */
interface Linking {
  heldProof: HeldProof;
  otherAccountId: string | undefined;
}

/** The reason is for the audit log and `stile explain`. */
export type Step = Action & { reason: string; linking?: Linking };

export type StepOf<Kind extends Step['kind']> = Step & { kind: Kind };

export function isStep<Kind extends Step['kind']>(step: Step, kinds: Kind[]): step is StepOf<Kind> {
  return kinds.some((kind) => kind === step.kind);
}

export function refuse(refusal: Refusal, reason: string): Step {
  return { kind: 'refuse', refusal, reason };
}
