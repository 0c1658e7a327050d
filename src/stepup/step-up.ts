import { Router } from 'express';
import { saveLogin } from '../login/pipeline/login-store.ts';
import type { Progress } from '../login/records/login.ts';
import type { Step } from '../login/next-step/step.ts';
import { challengeRoutes, showChallenge } from './challenge.ts';
import { enrolmentRoutes, showChoice } from './enrolment.ts';
import { showFirstCodes } from './first-codes.ts';
import { gateRoutes, showGate } from './gate.ts';
import type { StepUpParts } from './parts.ts';
import { recoveryRoutes } from './recovery.ts';
import { atStep, STEP_UP, type Waiting } from './waiting.ts';

const STEPS = ['challenge', 'unlock', 'impossible', 'enrol', 'show-recovery-codes'] as const;

/** The pages between the login at home and the answer. */
export function stepUpRoutes(parts: StepUpParts): Router {
  const routes = Router();

  /** A button that only adds a fact to the login. */
  function button(path: string, kind: Step['kind'], news: Progress): void {
    const pressed = atStep(parts, [kind], async (waiting) => {
      await saveLogin(parts.database, waiting.login, news);
      waiting.handBack();
    });
    routes.post(`${STEP_UP}/${path}`, ...parts.browsers.ownForm, pressed);
  }

  routes.get(
    STEP_UP,
    atStep(parts, [...STEPS], (waiting) => showStep(parts, waiting)),
  );
  for (const kind of parts.kinds) {
    routes.use(challengeRoutes(parts, kind), enrolmentRoutes(parts, kind));
  }
  routes.use(recoveryRoutes(parts), gateRoutes(parts));
  button('codes-saved', 'show-recovery-codes', { recoveryCodesUnread: undefined });
  button('give-up', 'impossible', { gaveUp: true });
  button('not-now', 'enrol', { newFactor: undefined });
  return routes;
}

function showStep(
  parts: StepUpParts,
  waiting: Waiting<(typeof STEPS)[number]>,
): Promise<void> | void {
  const { step } = waiting;
  switch (step.kind) {
    case 'challenge':
      return showChallenge(parts, { ...waiting, step });
    case 'unlock':
      return showGate(parts, { ...waiting, step });
    case 'show-recovery-codes':
      return showFirstCodes(parts, { ...waiting, step });
    case 'enrol':
      showChoice(parts, { ...waiting, step });
      return;
    case 'impossible':
      waiting.show('mfa-impossible');
  }
}
