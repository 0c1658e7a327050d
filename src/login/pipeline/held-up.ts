import type { RequestHandler, Response } from 'express';
import { redirect } from '../../platform/browser/redirect.ts';
import { isStep, type Step, type StepOf } from '../next-step/step.ts';
import type { Service } from '../records/login-request.ts';
import { loginPath } from '../records/login.ts';
import type { Session } from '../records/session.ts';
import { decide } from './decide.ts';
import { ownLogin } from './own-login.ts';
import type { LoginParts } from './parts.ts';

interface HeldUp<Kind extends Step['kind']> {
  service: Service;
  session: Session | undefined;
  step: StepOf<Kind>;
  loginUrl: string;
}

/** A page that is shown while the login is at this step. The login waits, so a reload decides again. */
export function heldUpAt<Kind extends Step['kind']>(
  parts: LoginParts,
  kind: Kind,
  show: (res: Response, heldUp: HeldUp<Kind>) => Promise<void>,
): RequestHandler {
  return async (req, res) => {
    const login = await ownLogin(parts, req, res);
    const session = await parts.sessions.ofLogin(res, login);
    const step = await decide(parts, login, session);
    const loginUrl = parts.baseUrl + loginPath(login.id);
    if (isStep(step, [kind]))
      await show(res, { service: login.request.service, session, step, loginUrl });
    else redirect(res, loginUrl);
  };
}
