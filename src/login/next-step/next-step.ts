import { mayBePassedOn } from '../records/home-login.ts';
import { homeKey, type HomeOrganisation } from '../records/home-organisation.ts';
import { meets } from '../records/levels.ts';
import type { LoginRequest } from '../records/login-request.ts';
import type { Session } from '../records/session.ts';
import { sessionFits, stepForCaller, unsupportedStep } from './caller-step.ts';
import { demandOf, type Demand } from './demand.ts';
import { directoryStep } from './directory-step.ts';
import { factorStep, hasFactorWork } from './factor-step.ts';
import { isForced, isFreshEnough, notBefore } from './freshness.ts';
import { findHomeStep, goHomeStep, homeHasAChance } from './home-step.ts';
import { heldProofOf } from './leave.ts';
import { awaitsLink, linkStep } from './link-step.ts';
import type { Situation } from './situation.ts';
import { assuranceOf, trueAnswer } from './assurance.ts';
import { refuse, type Step } from './step.ts';
import { underStrictEnrolment } from './strict-enrolment.ts';

/** The one decision. Nothing else says that a login is finished, or with what. */
export function nextStep(given: Situation): Step {
  const situation = underStrictEnrolment(given);
  const demand = demandOf(situation.request, situation.classes);
  const unsupported = unsupportedStep(situation);
  if (unsupported) return unsupported;
  if (!demand) return refuse('unmet', 'Stile knows no class that meets the request');
  const findPerson = situation.request.service.secondFactorOnly ? namedPersonStep : personStep;
  return endedStep(situation) ?? findPerson(situation, demand);
}

function endedStep({ request, progress, session, loggedOut, now }: Situation): Step | undefined {
  if (request.proxyCount === 0) return refuse('proxying-forbidden', 'the service allows no proxy');
  if (progress.cancelled && !progress.linked) return refuse('cancelled', 'the user cancelled');
  if (progress.homeFailed) {
    return refuse(request.passive ? 'needs-interaction' : 'failed-at-home', 'home sent an error');
  }
  if (progress.sessionId !== undefined && progress.sessionId !== session?.id) {
    return refuse('session-ended', 'the session ended while its second factor was awaited');
  }
  if (session && session.endsAt <= now) return refuse('session-ended', 'the session has run out');
  // Home's own session would undo the logout, unseen.
  if (loggedOut && request.passive) return refuse('needs-interaction', 'the user has logged out');
  return undefined;
}

/** First the right person must have logged in at home, recently enough. */
function personStep(situation: Situation, demand: Demand): Step {
  const { request, progress, session, homes } = situation;
  const { target } = demand;

  const home = session && homes.find(session.homeLogin.home);
  if (
    !session ||
    !home ||
    !sessionFits(situation) ||
    (progress.chosenHome ?? homeKey(home)) !== homeKey(home)
  ) {
    const reason = 'the user has not logged in at home';
    return findHomeStep(situation, { target, forced: isForced(request), reason });
  }
  if (!situation.rightPerson) {
    const reason = 'the service asks for another person';
    if (progress.answeredForced) return refuse('wrong-subject', reason);
    return findHomeStep(situation, { target, forced: true, reason });
  }
  if (!isFreshEnough(session.homeLogin, situation)) {
    const reason = 'the login at home is older than the service allows';
    if (progress.answeredForced) return refuse('not-fresh', reason);
    return goHomeStep(situation, home, { target, forced: true, reason });
  }
  if (progress.repeatAtHome && !progress.answeredForced) {
    const reason = 'the user asked to log in at home again';
    return goHomeStep(situation, home, { target, forced: true, reason });
  }
  if (!homeAllows(session, request)) {
    const reason = 'home does not allow its answer to be passed on to this service';
    if (hasBeenHome(situation)) return refuse('restricted-by-home', reason);
    return goHomeStep(situation, home, { target, forced: false, reason });
  }
  return admitted(situation, levelStep(situation, demand, session, home));
}

/** A caller has checked the first factor itself, so there is no home to go to. */
function namedPersonStep(situation: Situation, demand: Demand): Step {
  const { session } = situation;
  if (!session || !sessionFits(situation)) {
    return refuse('wrong-subject', 'the subject is not known to be one person');
  }
  return admitted(situation, levelStep(situation, demand, session, undefined));
}

/**
 * Access is settled before the first step-up page, so that nobody enrols in vain, and again before
 * the answer. In between it would throw away what the user has typed.
 */
function admitted(situation: Situation, due: Step): Step {
  if (situation.session?.suspended)
    return refuse('suspended', 'the help desk has suspended the account');
  const inStepUp = situation.progress.sessionId !== undefined && due.kind !== 'answer';
  return inStepUp ? due : (directoryStep(situation) ?? releaseStep(situation, due));
}

function releaseStep({ request, release }: Situation, due: Step): Step {
  if (!release?.bar) return due.kind === 'answer' && release ? { ...due, release } : due;
  const { kind: bar, reason } = release.bar;
  return request.passive ? refuse('needs-interaction', reason) : { kind: 'barred', bar, reason };
}

function homeAllows({ homeLogin }: Session, request: LoginRequest): boolean {
  const { service, furtherAudiences = [] } = request;
  const audiences = service.protocol === 'account' ? [] : [service.id, ...furtherAudiences];
  return audiences.every((audience) => mayBePassedOn(homeLogin.proxyRestriction, audience));
}

function hasBeenHome({ progress }: Situation): boolean {
  return progress.askedHomeFor !== undefined;
}

/** Then the level must be reached: at home if it can be, else here. */
function levelStep(
  situation: Situation,
  demand: Demand,
  session: Session,
  home: HomeOrganisation | undefined,
): Step {
  const { request, progress, factorOptions, now } = situation;
  const { target } = demand;
  if (progress.recoveryCodesUnread) {
    return { kind: 'show-recovery-codes', reason: 'a first factor was enrolled' };
  }
  if (factorOptions.awaitsRecoveryCodes && hasJustProvedAFactor(situation, session)) {
    return {
      kind: 'show-recovery-codes',
      issue: true,
      reason: 'an imported factor came with none',
    };
  }

  const assurance = assuranceOf(session, now, notBefore(situation));
  const answer = trueAnswer(assurance, demand);
  if (answer && !hasFactorWork(situation, assurance)) {
    if (!awaitsLink(situation)) return answer;
    const heldProof = heldProofOf(situation, assurance);
    if (heldProof) return linkStep(situation, heldProof);
  }

  const homeCanHelp =
    !meets(assurance.level, target) && !(request.accountTask && factorOptions.factorLevel);
  if (home && homeCanHelp && homeHasAChance(situation, session, home, target)) {
    const reason = `home gets the first chance at the level ${target}`;
    return goHomeStep(situation, home, { target, forced: false, reason });
  }
  if (request.passive) return refuse('needs-interaction', 'a second factor is needed');

  const step = factorStep(situation, assurance, demand, home);
  if (!home) return stepForCaller(situation, step);
  if (step.kind !== 'impossible') return step;
  const trustsHome = home.policy.mfa.trust && !step.isStaff;
  if (!trustsHome || hasBeenHome(situation)) return { ...step, trustsHome };
  const reason = 'only MFA at home can help, and the user may have turned it on';
  return goHomeStep(situation, home, { target, forced: false, reason });
}

/** One of the account's own, in this very login. Home's MFA or a recovery code earns no codes. */
function hasJustProvedAFactor({ progress, arrivedAt }: Situation, { proofs }: Session): boolean {
  return (
    progress.sessionId !== undefined &&
    proofs.some(({ factorId, at }) => factorId !== undefined && at >= arrivedAt)
  );
}
