import { Router } from 'express';
import { reportFailure } from '../../../accounts/audit/failures.ts';
import { currentReference } from '../../../platform/reference.ts';
import { homeHelp } from '../../homes/home-help.ts';
import { barredPath } from '../../records/login.ts';
import { heldUpAt } from '../held-up.ts';
import type { LoginParts } from '../parts.ts';

/** Says why this person cannot use the service. */
export function barredRoutes(parts: LoginParts, { entityId }: { entityId: string }): Router {
  const { clock, pages, homes } = parts;

  const page = heldUpAt(parts, 'barred', async (res, { service, session, step, loginUrl }) => {
    await reportFailure(parts, { kind: step.bar, cause: step.reason }, 'login held up');
    const home = session && homes.all().find(session.homeLogin.home);
    const help =
      home && service.subject !== undefined && step.bar === 'subject-missing'
        ? homeHelp({ home, wanted: [service.subject] }, { entityId, now: clock() })
        : undefined;
    pages.show(res.status(403), 'barred', {
      service,
      bar: step.bar,
      loginUrl,
      helpReference: currentReference(),
      homeHelp: help,
    });
  });
  return Router().get(barredPath(':login'), page);
}
