import { HOME_MFA_MEMORY } from '../../accounts/lifetimes.ts';
import { waitingPasskeys, type EnrolmentFacts } from '../../accounts/enrolment/strict-enrolment.ts';
import { DAY } from '../../platform/clock.ts';
import type { Gate } from '../records/login.ts';
import { PHISHING_RESISTANT } from '../records/levels.ts';
import type { Proof } from '../records/session.ts';
import type { FactorOptions, Situation, SmsBar } from './situation.ts';

export const WHY_NO_SMS: Record<SmsBar, string> = {
  reset: 'strict enrolment takes no SMS after a reset',
  'home-mfa': 'strict enrolment takes no SMS, as home has signalled MFA in the last 90 days',
};

/** The situation with all taken out of it that strict enrolment does not let count. */
export function underStrictEnrolment(situation: Situation): Situation {
  const { factorOptions, otherAccount, progress, now } = situation;
  if (!factorOptions.strict && !otherAccount?.strict) return situation;
  return withoutWaitingPasskeys({
    ...situation,
    factorOptions: withoutSms(factorOptions, progress.gate, now),
    otherAccount: otherAccount && withoutSms(otherAccount, progress.linkPass?.gate, now),
  });
}

export function smsBarOf({ wasReset, homeMfaOn }: EnrolmentFacts, now: number): SmsBar | undefined {
  if (wasReset) return 'reset';
  return homeMfaOn !== null && now < homeMfaOn + DAY + HOME_MFA_MEMORY ? 'home-mfa' : undefined;
}

/** A gate that an SMS has opened already shuts again. */
function withoutSms<Options extends FactorOptions>(
  options: Options,
  gate: Gate | undefined,
  now: number,
): Options {
  const smsBar = options.strict && smsBarOf(options.strict, now);
  if (!smsBar) return options;
  const gateWithdrawn = gate?.by === 'sms' || options.gateWithdrawn;
  return {
    ...options,
    canBeTexted: false,
    gateWithdrawn,
    smsBar,
    smsWithheld: options.canBeTexted,
  };
}

/** A passkey that waits is a second factor like any other, and so are its proofs. */
function withoutWaitingPasskeys(situation: Situation): Situation {
  const { factorOptions, session, classes, now } = situation;
  const { strict } = factorOptions;
  if (!strict || !session || !classes.has(PHISHING_RESISTANT)) return situation;

  const waiting = waitingPasskeys(strict, now);
  const counting = strict.passkeys.filter(({ id }) => !waiting.some((one) => one.id === id));
  const counts = ({ factorId }: Proof): boolean => counting.some(({ id }) => id === factorId);
  const hasStrongOne = counting.some(({ level }) => level === 'phishing-resistant');
  return {
    ...situation,
    session: {
      ...session,
      proofs: session.proofs.map((proof) => (counts(proof) ? proof : { ...proof, level: 'mfa' })),
    },
    factorOptions: {
      ...factorOptions,
      factorLevel: factorOptions.factorLevel && (hasStrongOne ? 'phishing-resistant' : 'mfa'),
      passkeyWait: {
        waiting: waiting.filter(({ level }) => level === 'phishing-resistant'),
        counting: counting.map(({ id }) => id),
      },
    },
  };
}

/**
 * When the level can be reached, if only a wait is in the way. With an older passkey beside the new,
 * that is known once the user has shown the new one.
 */
export function endOfPasskeyWait({
  factorOptions: { factorLevel, passkeyWait },
  session,
  arrivedAt,
}: Situation): number | undefined {
  const wasShown = (id: string): boolean | undefined =>
    session?.proofs.some(({ factorId, at }) => factorId === id && at >= arrivedAt);
  const ends = (passkeyWait?.waiting ?? [])
    .filter(({ id }) => factorLevel !== 'phishing-resistant' || wasShown(id))
    .map(({ countsAt }) => countsAt);
  return ends.length > 0 ? Math.min(...ends) : undefined;
}

/** Whether a passkey that is added on the strength of this proof will have to wait. */
export function newPasskeyWaits({ factorOptions, session }: Situation, provedAt: number): boolean {
  const proof = session?.proofs.find(({ at }) => at === provedAt);
  return factorOptions.passkeyWait?.counting.includes(proof?.factorId ?? '') === false;
}
