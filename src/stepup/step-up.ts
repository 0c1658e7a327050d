import { Router } from 'express';
import { saveLogin } from '../login/pipeline/login-store.ts';
import type { Progress } from '../login/records/login.ts';
import type { Step } from '../login/next-step/step.ts';
import { saveWithReceipt } from './requests/attempt.ts';
import { challengeRoutes, showChallenge } from './challenge/challenge.ts';
import { enrolmentRoutes, showChoice } from './enrolment/enrolment.ts';
import { showFirstCodes } from './enrolment/first-codes.ts';
import { gateRoutes, showGate } from './enrolment/gate.ts';
import { showImpossible } from './enrolment/impossible.ts';
import { addIdentity } from './linking/add-identity.ts';
import { showCannotLink, showLink } from './linking/link-pages.ts';
import type { StepUpParts } from './parts.ts';
import { recoveryRoutes } from './challenge/recovery.ts';
import { formAtStep } from './requests/step-form.ts';
import { atStep, STEP_UP, type Waiting } from './requests/waiting.ts';

const STEPS = [
  'challenge',
  'unlock',
  'impossible',
  'enrol',
  'show-recovery-codes',
  'link',
  'cannot-link',
] as const;

/** The pages between the login at home and the answer. */
export function stepUpRoutes(parts: StepUpParts): Router {
  const routes = Router();

  /** A button that only adds a fact to the login. */
  function button(path: string, kind: Step['kind'], news: Progress): void {
    const pressed = formAtStep(parts, [kind], async (posted) => {
      await parts.database.transaction((transaction) => saveWithReceipt(transaction, posted, news));
      posted.handBack();
    });
    routes.post(`${STEP_UP}/${path}`, ...pressed);
  }

  routes.get(
    STEP_UP,
    atStep(parts, [...STEPS], (waiting) => showStep(parts, waiting)),
  );
  for (const kind of parts.kinds) {
    routes.use(challengeRoutes(parts, kind), enrolmentRoutes(parts, kind));
  }
  routes.use(recoveryRoutes(parts), gateRoutes(parts));
  // However late this one is pressed, the factor and its codes were saved.
  routes.post(
    `${STEP_UP}/codes-saved`,
    ...parts.browsers.ownForm,
    atStep(parts, ['show-recovery-codes'], async (waiting) => {
      await saveLogin(parts.database, waiting.login, { recoveryCodesUnread: undefined });
      waiting.handBack();
    }),
  );
  button('give-up', 'impossible', { gaveUp: true });
  button('not-now', 'enrol', { newFactor: undefined });
  routes.post(
    `${STEP_UP}/link`,
    ...formAtStep(parts, ['link'], (posted) => addIdentity(parts, posted)),
  );
  button('link-again', 'cannot-link', { link: undefined, linkPass: undefined });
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
    case 'link':
      return showLink(parts, { ...waiting, step });
    case 'cannot-link':
      return showCannotLink(parts, { ...waiting, step });
    case 'impossible':
      return showImpossible(parts, { ...waiting, step });
  }
}
