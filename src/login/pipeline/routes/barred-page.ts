import { Router } from 'express';
import { reportFailure } from '../../../accounts/audit/failures.ts';
import { redirect } from '../../../platform/browser/redirect.ts';
import { currentReference } from '../../../platform/reference.ts';
import { homeHelp } from '../../homes/home-help.ts';
import { barredPath, loginPath } from '../../records/login.ts';
import { decide } from '../decide.ts';
import { ownLogin } from '../own-login.ts';
import type { LoginParts } from '../parts.ts';

/** Says why this person cannot use the service. The login waits, so a reload decides again. */
export function barredRoutes(parts: LoginParts, { entityId }: { entityId: string }): Router {
  const { baseUrl, clock, pages, sessions, homes } = parts;

  return Router().get(barredPath(':login'), async (req, res) => {
    const login = await ownLogin(parts, req, res);
    const session = await sessions.ofLogin(res, login);
    const step = await decide(parts, login, session);
    const loginUrl = baseUrl + loginPath(login.id);
    if (step.kind !== 'barred') {
      redirect(res, loginUrl);
      return;
    }

    const { service } = login.request;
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
}
