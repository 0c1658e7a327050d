import { Router } from 'express';
import { reportFailure } from '../../../accounts/audit/failures.ts';
import { currentReference } from '../../../platform/reference.ts';
import { heldPath } from '../../records/login.ts';
import { heldUpAt } from '../held-up.ts';
import type { LoginParts } from '../parts.ts';

const STATUS = { denied: 403, unsettled: 403, unavailable: 503 };

/** Says why the directory holds a login up. */
export function heldRoutes(parts: LoginParts): Router {
  if (!parts.directory) return Router();

  const page = heldUpAt(parts, 'held-by-directory', async (res, { service, step, loginUrl }) => {
    const failure = { kind: `directory-${step.hold}`, cause: step.reason };
    await reportFailure(parts, failure, 'login held up');
    parts.pages.show(res.status(STATUS[step.hold]), 'held-by-directory', {
      service,
      step,
      loginUrl,
      helpReference: currentReference(),
    });
  });
  return Router().get(heldPath(':login'), page);
}
