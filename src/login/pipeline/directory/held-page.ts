import { Router } from 'express';
import { reportFailure } from '../../../accounts/audit/failures.ts';
import { redirect } from '../../../platform/browser/redirect.ts';
import { currentReference } from '../../../platform/reference.ts';
import { heldPath, loginPath } from '../../records/login.ts';
import { decide } from '../decide.ts';
import { ownLogin } from '../own-login.ts';
import type { LoginParts } from '../parts.ts';

const STATUS = { denied: 403, unsettled: 403, unavailable: 503 };

/** Says why the directory holds a login up. The login waits, so a reload asks again. */
export function heldRoutes(parts: LoginParts): Router {
  const { baseUrl, pages, sessions } = parts;
  if (!parts.directory) return Router();

  return Router().get(heldPath(':login'), async (req, res) => {
    const login = await ownLogin(parts, req, res);
    const session = await sessions.ofLogin(res, login);
    const step = await decide(parts, login, session);
    const loginUrl = baseUrl + loginPath(login.id);
    if (step.kind !== 'held-by-directory') {
      redirect(res, loginUrl);
      return;
    }

    const { service } = login.request;
    await reportFailure(
      parts,
      { kind: `directory-${step.hold}`, cause: step.reason },
      'login held up',
    );
    pages.show(res.status(STATUS[step.hold]), 'held-by-directory', {
      service,
      step,
      loginUrl,
      helpReference: currentReference(),
    });
  });
}
