import { LEAVE_TO_ENROL, RECENT_PROOF } from '../../accounts/lifetimes.ts';
import { CLOCK_SKEW } from '../../platform/clock.ts';
import { judgeSignals } from '../policy/judge-signals.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import { meets } from '../records/levels.ts';
import type { LinkLeave, NewIdentity } from '../records/link.ts';
import type { HeldProof } from '../records/login.ts';
import { goHomeStep } from './home-step.ts';
import type { Situation } from './situation.ts';
import type { LinkObstacle, Step } from './step.ts';

export function awaitsLink({ request, progress }: Situation): boolean {
  return request.accountTask === 'add-identity' && !progress.linked;
}

/**
 * Adding an identity, once one of the account's own factors has been proved. Nothing that the
 * session has reached counts from here on: it may be a thief's, with the new identity's password.
 */
export function linkStep(situation: Situation, heldProof: HeldProof): Step {
  const linking = { heldProof, otherAccountId: situation.otherAccount?.id };
  return { ...newIdentityStep(situation), linking };
}

function newIdentityStep(situation: Situation): Step {
  const { progress, homes, session, otherAccount, arrivedAt, now } = situation;
  const { link, linkPass } = progress;
  const home = link && homes.find(link.home);
  if (!home) return { kind: 'choose-home', reason: 'an organisation is to be added' };
  if (link.homeFailed) return cannotLink('failed-at-home', 'the new home sent an error');
  if (link.directoryFailed) return cannotLink('directory-failed', 'the directory failed');

  const { identity } = link;
  if (!identity) return newHomeStep(situation, home, 'the user must log in at the new home');
  if (now - Math.max(identity.returnedAt, linkPass?.at ?? 0) >= LEAVE_TO_ENROL) {
    return newHomeStep(situation, home, 'the login at the new home has grown old');
  }
  if (!identity.timeKnown || identity.authTime < arrivedAt - CLOCK_SKEW) {
    return cannotLink('not-fresh', 'the new home did not show that the login was fresh');
  }
  if (otherAccount && otherAccount.id === session?.accountId) {
    return cannotLink('already-yours', "the identity is this account's already");
  }
  if (otherAccount?.suspended) {
    return cannotLink('suspended', "the new identity's account is suspended");
  }
  const allowedBy = leaveToLink(situation, home, identity);
  if (allowedBy) return { kind: 'link', allowedBy, reason: `it may be added (${allowedBy})` };
  return gateStep(situation, home);
}

/** Linking gives the identity a factor, so it takes what would let its holder enrol one. */
function leaveToLink(
  { progress: { linkPass }, otherAccount, classes }: Situation,
  { policy }: HomeOrganisation,
  { signals, authTime, returnedAt, isStaff }: NewIdentity,
): LinkLeave | undefined {
  const pass = linkPass?.accountId === otherAccount?.id ? linkPass : undefined;
  if (otherAccount?.factorLevel) {
    return pass?.proof && otherAccount.proofStands ? 'its-factor' : undefined;
  }
  if (pass?.gate && !otherAccount?.gateWithdrawn) return pass.gate.by;

  const mfaAtHome = meets(judgeSignals(signals, policy, classes).level, 'mfa');
  const isRecent = returnedAt - authTime <= RECENT_PROOF;
  if (mfaAtHome && isRecent && !isStaff) return 'home-mfa';
  return !otherAccount && policy.linkWithoutGate ? 'waiver' : undefined;
}

function gateStep(situation: Situation, home: HomeOrganisation): Step {
  const { otherAccount } = situation;
  // The login at home makes the account that codes and wrong guesses are counted on.
  if (!otherAccount) return newHomeStep(situation, home, 'the new identity has no gate yet');
  if (otherAccount.factorLevel) {
    return { kind: 'challenge', level: 'mfa', reason: "the new identity's account has a factor" };
  }
  if (otherAccount.canBeTexted || otherAccount.hasActivationCode) {
    const reason = 'the new identity must pass its gate';
    return { kind: 'unlock', bySms: otherAccount.canBeTexted, reason };
  }
  return cannotLink('no-gate', "nothing can open the new identity's gate");
}

/** Always forced, and whatever the login has heard from the session's own home. */
function newHomeStep(situation: Situation, home: HomeOrganisation, reason: string): Step {
  const progress = { classRefused: situation.progress.link?.classRefused };
  return goHomeStep({ ...situation, progress }, home, { target: 'mfa', forced: true, reason });
}

function cannotLink(obstacle: LinkObstacle, reason: string): Step {
  return { kind: 'cannot-link', obstacle, reason };
}
