import { SESSION_TIME_FOR_STEP_UP } from '../../accounts/lifetimes.ts';
import { timeText } from '../../platform/text/time-text.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import { meets } from '../records/levels.ts';
import type { Demand } from './demand.ts';
import { goHomeStep } from './home-step.ts';
import { heldProofOf, openGate } from './leave.ts';
import type { Situation } from './situation.ts';
import { trueAnswer, type Assurance } from './assurance.ts';
import { refuse, type Step, type StepOf } from './step.ts';
import { endOfPasskeyWait, newPasskeyWaits, WHY_NO_SMS } from './strict-enrolment.ts';

/** The step-up page that is due. */
export function factorStep(
  situation: Situation,
  assurance: Assurance,
  demand: Demand,
  home: HomeOrganisation | undefined,
): Step {
  if (home && sessionNeedsRenewing(situation)) {
    const reason = 'the session could end in the middle of an enrolment';
    return goHomeStep(situation, home, { target: demand.target, forced: false, reason });
  }
  const onlyPasskeyHelps =
    assurance.homeLogin.needsPasskey && !meets(assurance.level, demand.target);
  const ofFactor: Demand = onlyPasskeyHelps ? { ...demand, target: 'phishing-resistant' } : demand;
  return situation.factorOptions.factorLevel
    ? furtherFactorStep(situation, assurance, ofFactor)
    : firstFactorStep(situation, assurance, ofFactor, home);
}

/** Only before the first page, and not if the login has been home: home may allow no longer. */
function sessionNeedsRenewing({ progress, session, now }: Situation): boolean {
  if (progress.sessionId !== undefined || progress.askedHomeFor !== undefined) return false;
  return session !== undefined && session.endsAt - now < SESSION_TIME_FOR_STEP_UP;
}

/** For an account that has no factor: through the gate, if anything can open it. */
function firstFactorStep(
  situation: Situation,
  assurance: Assurance,
  demand: Demand,
  home: HomeOrganisation | undefined,
): Step {
  const { progress, factorOptions } = situation;
  const gate = openGate(situation, assurance, home);
  if (gate) {
    const reason = `the account has no factor, and may enrol one (${gate.by})`;
    return { kind: 'enrol', level: demand.target, gate, optional: false, reason };
  }
  const { smsBar, isStaff } = factorOptions;
  if (home && !isStaff && assurance.homeLogin.level !== 'single' && !progress.answeredForced) {
    const reason = 'the MFA at home is too old to unlock a first factor';
    return goHomeStep(situation, home, { target: demand.target, forced: true, reason });
  }
  const whyNoSms = smsBar ? `; ${WHY_NO_SMS[smsBar]}` : '';
  if (factorOptions.canBeTexted || factorOptions.hasActivationCode) {
    const key = factorOptions.canBeTexted ? 'a trusted phone' : 'an activation code';
    const reason = `the account has no factor, but it has ${key}${whyNoSms}`;
    return { kind: 'unlock', bySms: factorOptions.canBeTexted, reason };
  }
  const reason = `the account has no factor and no way to enrol one${whyNoSms}`;
  return impossibleStep(situation, assurance, demand, {
    reason,
    ...(smsBar && { smsBar }),
    ...(isStaff && { isStaff }),
  });
}

/** The only way to a weaker class than the target. */
function impossibleStep(
  { request, progress }: Situation,
  assurance: Assurance,
  demand: Demand,
  why: Omit<StepOf<'impossible'>, 'kind' | 'fallsBack'>,
): Step {
  const { reason } = why;
  const weaker = request.accountTask
    ? undefined
    : trueAnswer(assurance, { ...demand, target: request.service.require });
  if (!progress.gaveUp) return { kind: 'impossible', fallsBack: weaker !== undefined, ...why };
  if (!weaker) return refuse('unmet', reason);
  return { ...weaker, reason: `${reason}, and the service accepts a weaker class` };
}

/** For an account that has factors. Only they, or a recovery code, let in another. */
function furtherFactorStep(situation: Situation, assurance: Assurance, demand: Demand): Step {
  const { target } = demand;
  const tooWeak = !meets(situation.factorOptions.factorLevel ?? 'single', target);
  const countsAt = meets(assurance.level, target) ? undefined : endOfPasskeyWait(situation);
  if (target === 'phishing-resistant' && countsAt !== undefined) {
    return waitStep(situation, assurance, demand, { countsAt, hasOlderPasskey: !tooWeak });
  }
  if (!tooWeak && !wantsNewFactor(situation, assurance)) {
    return { kind: 'challenge', level: target, reason: 'the account has a factor' };
  }
  const reason = tooWeak ? `no factor reaches the level ${target}` : 'a factor is to be added';
  const heldProof = heldProofOf(situation, assurance);
  if (!heldProof) {
    return { kind: 'challenge', level: 'mfa', reason: `${reason}, so one must be proved first` };
  }
  const optional = meets(assurance.level, target) && situation.request.accountTask !== 'add-factor';
  const step: Step = { kind: 'enrol', level: target, heldProof, optional, reason };
  return newPasskeyWaits(situation, heldProof.provedAt) ? { ...step, passkeyWaits: true } : step;
}

/** A factor is proved first: a password alone learns nothing, and a weaker class needs one too. */
function waitStep(
  situation: Situation,
  assurance: Assurance,
  demand: Demand,
  { countsAt, hasOlderPasskey }: { countsAt: number; hasOlderPasskey: boolean },
): Step {
  const reason = `under strict enrolment, the passkey that a code let in is not phishing-resistant before ${timeText(countsAt)}, unless the help desk confirms it`;
  if (assurance.proofs.length === 0 && !meets(assurance.level, 'mfa')) {
    return { kind: 'challenge', level: 'mfa', reason: 'the account has a factor' };
  }
  const why = { reason, passkeyCountsAt: countsAt, hasOlderPasskey };
  return impossibleStep(situation, assurance, demand, why);
}

function wantsNewFactor(situation: Situation, assurance: Assurance): boolean {
  const { request, progress } = situation;
  if (request.accountTask === 'add-factor') return progress.newFactor !== 'settled';
  return progress.newFactor === 'offered' && heldProofOf(situation, assurance) !== undefined;
}

/** Whether a factor is still to be proved or added, though the level may have been reached. */
export function hasFactorWork(situation: Situation, assurance: Assurance): boolean {
  const awaitsProof = situation.request.accountTask === 'prove-factor' && !assurance.provedRecently;
  return awaitsProof || wantsNewFactor(situation, assurance);
}
