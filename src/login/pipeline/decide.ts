import type { Login } from '../records/login.ts';
import { factorOptionsOf } from './factor-options.ts';
import { demandOf } from '../next-step/demand.ts';
import { nextStep } from '../next-step/next-step.ts';
import { NO_FACTOR_OPTIONS } from '../next-step/situation.ts';
import type { Step } from '../next-step/step.ts';
import { withCurrentService } from '../policy/current-service.ts';
import type { LoginParts } from './parts.ts';
import type { Session } from '../records/session.ts';

/** Gathers the situation of a login, and asks for its next step. */
export async function decide(
  { database, clock, classes, homes, subjects, canText, sides }: LoginParts,
  login: Login,
  session: Session | undefined,
  loggedOut = false,
): Promise<Step> {
  const { request } = withCurrentService(sides, login);
  const { subject, service } = request;
  const now = clock();
  const factorsMatter = session && demandOf(request, classes)?.target !== 'single';
  return nextStep({
    ...login,
    request,
    now,
    classes,
    homes: homes.forRequest(request),
    session,
    loggedOut,
    rightPerson:
      subject === undefined || (session !== undefined && subjects.names(subject, session, service)),
    factorOptions: factorsMatter
      ? await factorOptionsOf(database, session.accountId, canText, now, login.progress.gate)
      : NO_FACTOR_OPTIONS,
  });
}
