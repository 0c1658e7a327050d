import { MINUTE } from '../../platform/clock.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import { meets } from '../records/levels.ts';
import type { Gate } from '../records/login.ts';
import type { Demand } from './demand.ts';
import { goHomeStep } from './home-step.ts';
import type { Situation } from './situation.ts';
import { RECENT, trueAnswer, type Standing } from './assurance.ts';
import { refuse, type Step } from './step.ts';

const GATE_LIFETIME = 10 * MINUTE;

/** For an account that has no factor: through the gate, if anything can open it. */
export function firstFactorStep(
  situation: Situation,
  standing: Standing,
  demand: Demand,
  home: HomeOrganisation,
): Step {
  const { progress, means } = situation;
  const gate = openGate(situation, standing);
  if (gate) {
    const reason = `the account has no factor, and may enrol one (${gate.by})`;
    return { kind: 'enrol', level: demand.target, gate, optional: false, reason };
  }
  if (standing.homeLogin.level !== 'single' && !progress.answeredForced) {
    const reason = 'the MFA at home is too old to unlock a first factor';
    return goHomeStep(situation, home, { target: demand.target, forced: true, reason });
  }
  if (means.canBeTexted || means.hasActivationCode) {
    const key = means.canBeTexted ? 'a trusted phone' : 'an activation code';
    const reason = `the account has no factor, but it has ${key}`;
    return { kind: 'unlock', bySms: means.canBeTexted, reason };
  }
  return impossibleStep(situation, standing, demand);
}

function openGate({ progress: { gate }, now }: Situation, standing: Standing): Gate | undefined {
  if (gate && now - gate.openedAt < GATE_LIFETIME) return gate;
  const { level, timeKnown, authTime } = standing.homeLogin;
  const recentMfa = meets(level, 'mfa') && timeKnown && now - authTime <= RECENT;
  return recentMfa ? { openedAt: now, by: 'home-mfa' } : undefined;
}

/** The only way to a weaker class than the target. */
function impossibleStep(
  { request, progress }: Situation,
  standing: Standing,
  demand: Demand,
): Step {
  const reason = 'the account has no factor and no way to enrol one';
  const weaker = request.errand
    ? undefined
    : trueAnswer(standing, { ...demand, target: request.service.require });
  if (!progress.gaveUp) return { kind: 'impossible', fallsBack: weaker !== undefined, reason };
  if (!weaker) return refuse('unmet', reason);
  return { ...weaker, reason: `${reason}, and the service accepts a weaker class` };
}

/** For an account that has factors. Only they, or a recovery code, let in another. */
export function furtherFactorStep(situation: Situation, standing: Standing, demand: Demand): Step {
  const { target } = demand;
  const tooWeak = !meets(situation.means.factorLevel ?? 'single', target);
  if (!tooWeak && !wantsNewFactor(situation, standing)) {
    return { kind: 'challenge', level: target, reason: 'the account has a factor' };
  }
  const reason = tooWeak ? `no factor reaches the level ${target}` : 'a factor is to be added';
  if (!standing.provedRecently) {
    return { kind: 'challenge', level: 'mfa', reason: `${reason}, so one must be proved first` };
  }
  const optional = meets(standing.level, target) && situation.request.errand !== 'add-factor';
  return { kind: 'enrol', level: target, optional, reason };
}

export function wantsNewFactor({ request, progress }: Situation, standing: Standing): boolean {
  if (request.errand === 'add-factor') return progress.newFactor !== 'settled';
  return progress.newFactor === 'offered' && standing.provedRecently;
}
