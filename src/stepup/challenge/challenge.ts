import { Router } from 'express';
import { meets } from '../../login/records/levels.ts';
import type { Queries } from '../../platform/database.ts';
import { typed } from '../../platform/browser/forms.ts';
import { AFTER_UNSAVED } from '../account/addresses.ts';
import { attempt, type Passed } from '../requests/attempt.ts';
import { ceremonyOf } from '../requests/ceremony.ts';
import { readChallengeFacts } from '../requests/challenge-facts.ts';
import type { FactorKind } from '../factors/factor-kind.ts';
import { isFreshUse, recordingUse, type Factor } from '../factors/factor-store.ts';
import { isFault, type Fault } from '../fault.ts';
import type { StepUpParts } from '../parts.ts';
import { formAtStep, type Posted } from '../requests/step-form.ts';
import { blockOf, throttled } from '../throttle.ts';
import { atStep, STEP_UP, type Waiting } from '../requests/waiting.ts';

/** Asks for one of the account's factors: of the kind wanted, or else the last used. */
export async function showChallenge(
  parts: StepUpParts,
  waiting: Waiting<'challenge'>,
  wanted?: FactorKind,
  fault?: Fault,
): Promise<void> {
  const { database, clock } = parts;
  const { accountId } = waiting.session;
  // A wrong code has changed them.
  const known = fault ? undefined : waiting.challengeFacts;
  const { factors, throttle } = known ?? (await readChallengeFacts(database, accountId));
  const usable = factors
    .filter(({ level }) => meets(level, waiting.step.level))
    .flatMap((factor) => parts.kinds.filter(({ name }) => name === factor.kind));
  const kind = usable.find((candidate) => candidate === wanted) ?? usable[0];
  if (!kind) {
    waiting.handBack();
    return;
  }
  const { service, reply } = waiting.login.request;
  waiting.show(`challenge-${kind.name}`, {
    ...(service.protocol === 'account' && reply === AFTER_UNSAVED && { fault: 'not-saved' }),
    ...(await kind.beginChallenge(ceremonyOf(parts, database, waiting, kind, factors))),
    ...(fault ?? (kind.guessable && blockOf(throttle, clock()))),
    others: [...new Set(usable)].filter((other) => other !== kind).map(({ name }) => name),
  });
}

export function challengeRoutes(parts: StepUpParts, kind: FactorKind): Router {
  const path = `${STEP_UP}/${kind.name}`;

  async function prove(
    waiting: Waiting<'challenge'>,
    queries: Queries,
    factors: Factor[],
    locked: string[] = [],
  ): Promise<Passed | Fault> {
    const open = factors.filter(({ id }) => !locked.includes(id));
    const ceremony = ceremonyOf(parts, queries, waiting, kind, open);
    const use = await kind.verifyChallenge(ceremony, typed(waiting.req, kind.field));
    if (isFault(use)) return open.length < factors.length ? { fault: 'older-app-locked' } : use;

    const { factor, level } = use;
    const at = ceremony.now;
    if (!isFreshUse(factor, use.counter)) return { fault: 'code-used' };
    await ceremony.close();
    return {
      proof: { kind: kind.name, factorId: factor.id, method: kind.method, level, at },
      usingUp: recordingUse(factor.id, use, at),
    };
  }

  async function answered(waiting: Posted<'challenge'>): Promise<void> {
    await attempt(parts, waiting, {
      factor: kind.name,
      check: (transaction, now, { factors, throttle }) =>
        kind.guessable
          ? throttled(transaction, waiting.session.accountId, throttle, now, (locked) =>
              prove(waiting, transaction, factors, locked),
            )
          : prove(waiting, transaction, factors),
      showAgain: (fault) => showChallenge(parts, waiting, kind, fault),
    });
  }

  return Router()
    .get(
      path,
      atStep(parts, ['challenge'], (waiting) => showChallenge(parts, waiting, kind)),
    )
    .post(path, ...formAtStep(parts, ['challenge'], answered));
}
