import { MINUTE } from '../../platform/clock.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import { meets } from '../records/levels.ts';
import type { Gate } from '../records/login.ts';
import type { Demand } from './demand.ts';
import { goHomeStep } from './home-step.ts';
import type { Situation } from './situation.ts';
import { RECENT, trueAnswer, type Assurance } from './assurance.ts';
import { refuse, type Step } from './step.ts';

const GATE_LIFETIME = 10 * MINUTE;

/** For an account that has no factor: through the gate, if anything can open it. */
export function firstFactorStep(
  situation: Situation,
  assurance: Assurance,
  demand: Demand,
  home: HomeOrganisation,
): Step {
  const { progress, factorOptions } = situation;
  const gate = openGate(situation, assurance);
  if (gate) {
    const reason = `the account has no factor, and may enrol one (${gate.by})`;
    return { kind: 'enrol', level: demand.target, gate, optional: false, reason };
  }
  if (assurance.homeLogin.level !== 'single' && !progress.answeredForced) {
    const reason = 'the MFA at home is too old to unlock a first factor';
    return goHomeStep(situation, home, { target: demand.target, forced: true, reason });
  }
  if (factorOptions.canBeTexted || factorOptions.hasActivationCode) {
    const key = factorOptions.canBeTexted ? 'a trusted phone' : 'an activation code';
    const reason = `the account has no factor, but it has ${key}`;
    return { kind: 'unlock', bySms: factorOptions.canBeTexted, reason };
  }
  return impossibleStep(situation, assurance, demand);
}

function openGate({ progress: { gate }, now }: Situation, assurance: Assurance): Gate | undefined {
  if (gate && now - gate.openedAt < GATE_LIFETIME) return gate;
  const { level, timeKnown, authTime } = assurance.homeLogin;
  const recentMfa = meets(level, 'mfa') && timeKnown && now - authTime <= RECENT;
  return recentMfa ? { openedAt: now, by: 'home-mfa' } : undefined;
}

/** The only way to a weaker class than the target. */
function impossibleStep(
  { request, progress }: Situation,
  assurance: Assurance,
  demand: Demand,
): Step {
  const reason = 'the account has no factor and no way to enrol one';
  const weaker = request.errand
    ? undefined
    : trueAnswer(assurance, { ...demand, target: request.service.require });
  if (!progress.gaveUp) return { kind: 'impossible', fallsBack: weaker !== undefined, reason };
  if (!weaker) return refuse('unmet', reason);
  return { ...weaker, reason: `${reason}, and the service accepts a weaker class` };
}

/** For an account that has factors. Only they, or a recovery code, let in another. */
export function furtherFactorStep(
  situation: Situation,
  assurance: Assurance,
  demand: Demand,
): Step {
  const { target } = demand;
  const tooWeak = !meets(situation.factorOptions.factorLevel ?? 'single', target);
  if (!tooWeak && !wantsNewFactor(situation, assurance)) {
    return { kind: 'challenge', level: target, reason: 'the account has a factor' };
  }
  const reason = tooWeak ? `no factor reaches the level ${target}` : 'a factor is to be added';
  if (!assurance.provedRecently) {
    return { kind: 'challenge', level: 'mfa', reason: `${reason}, so one must be proved first` };
  }
  const optional = meets(assurance.level, target) && situation.request.errand !== 'add-factor';
  return { kind: 'enrol', level: target, optional, reason };
}

export function wantsNewFactor({ request, progress }: Situation, assurance: Assurance): boolean {
  if (request.errand === 'add-factor') return progress.newFactor !== 'settled';
  return progress.newFactor === 'offered' && assurance.provedRecently;
}
