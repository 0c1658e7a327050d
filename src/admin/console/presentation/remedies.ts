import type { Overview } from '../../../accounts/search/overview.ts';
import type { OperationName } from '../../../help-desk/actor.ts';
import { DAY } from '../../../platform/clock.ts';
import { isFault } from '../counts/outcomes.ts';
import type { Entry } from './entries.ts';

/** Its words are under `advice.NAME`. */
export interface Remedy {
  name: string;
  /** The changes that carry it out. */
  changes: OperationName[];
}

interface Caller extends Overview {
  /** Whether strict enrolment lets no text unlock a factor. */
  isSmsBarred: boolean;
}

/** Fewer are a slip of the finger. */
const WRONG_CODES_OF_NOTE = 3;

/** What a person in this state most likely calls about, the likeliest first. Never empty. */
export function remediesFor(person: Caller, trouble: Entry | undefined): Remedy[] {
  const { suspendedAt, locked, wrongCodesInARow, conflicts, factors } = person;
  const remedies: (Remedy | false)[] = [
    suspendedAt !== null && { name: 'suspended', changes: ['resume'] },
    locked && { name: 'locked', changes: ['unlock'] },
    !locked &&
      wrongCodesInARow >= WRONG_CODES_OF_NOTE && { name: 'wrong-codes', changes: ['unlock'] },
    conflicts.length > 0 && { name: 'conflict', changes: [] },
    factors.some(({ waitsUntil }) => waitsUntil) && { name: 'passkey-waits', changes: [] },
    factors.length > 0 ? lostDevice(person) : firstFactor(person, trouble),
  ];
  return remedies.filter((remedy) => remedy !== false);
}

/** The latest failure, if it is recent and neither a login nor the help desk has come after it. */
export function troubleIn(timeline: Entry[], now: number): Entry | undefined {
  const latest = timeline.find(({ event, failure, actor }) =>
    failure ? isFault(failure.cause) : event === 'login' || actor.includes(':'),
  );
  return latest?.failure && now - latest.at < 2 * DAY ? latest : undefined;
}

function lostDevice({ factors, recoveryCodes }: Overview): Remedy {
  if (factors.length > 1) return { name: 'other-factor', changes: ['reset'] };
  return { name: recoveryCodes > 0 ? 'recovery-code' : 'reset', changes: ['reset'] };
}

function firstFactor(person: Caller, trouble: Entry | undefined): Remedy {
  const changes: OperationName[] = ['activation-code', 'set-phone'];
  if (person.activationCodeExpiresAt !== null) return { name: 'has-code', changes: [] };
  if (person.isSmsBarred) return { name: 'code-only', changes: ['activation-code'] };
  if (person.phone === null) return { name: 'no-phone', changes };
  return { name: trouble?.event === 'sms-not-sent' ? 'no-text' : 'no-factor', changes };
}
