import type { HomeOrganisation } from '../records/home-organisation.ts';
import { highest, meets, MFA, PHISHING_RESISTANT, PPT, type Level } from '../records/levels.ts';
import type { Session } from '../records/session.ts';
import type { Situation } from './situation.ts';
import { refuse, type Step } from './step.ts';

interface Need {
  target: Level;
  forced: boolean;
  reason: string;
}

/** To the organisation that the user chose, or the only one there is, or else to the choice. */
export function findHomeStep(situation: Situation, need: Need): Step {
  const { homes, progress, request } = situation;
  const [first, second] = homes.among;
  const chosen = progress.chosenHome === undefined ? undefined : homes.find(progress.chosenHome);
  const home = chosen ?? (second ? undefined : first);
  if (home) return goHomeStep(situation, home, need);
  if (!first) return refuse('no-known-home', 'there is no home organisation to use');
  if (request.passive) return refuse('needs-interaction', 'the organisation must be chosen');
  return { kind: 'choose-home', reason: need.reason };
}

export function goHomeStep(
  { request, progress }: Situation,
  home: HomeOrganisation,
  { target, forced, reason }: Need,
): Step {
  if (progress.answeredForced) return refuse('failed-at-home', `${reason}, after a forced login`);
  if (forced && request.passive) return refuse('needs-interaction', reason);
  return {
    kind: 'go-home',
    home,
    ask: {
      classes: progress.classRefused ? [] : classesToAsk(home, target),
      chanceFor: target,
      forced,
      passive: request.passive,
    },
    reason: progress.classRefused ? 'home refused the classes, so none is asked for' : reason,
  };
}

/** Home gets the first chance at a higher level, once in a session. */
export function homeHasAChance(
  { progress }: Situation,
  session: Session,
  home: HomeOrganisation,
  target: Level,
): boolean {
  const askedFor = highest([session.homeAskedFor, progress.askedHomeFor ?? 'single']);
  return !meets(askedFor, target) && classesToAsk(home, target).length > 0;
}

function classesToAsk({ policy: { mfa } }: HomeOrganisation, target: Level): string[] {
  if (target === 'single' || !mfa.trust) return [];
  const forMfa = mfa.ask ?? [MFA, PPT];
  if (target === 'mfa' || forMfa.length === 0) return forMfa;
  return [...new Set([PHISHING_RESISTANT, ...forMfa])];
}
