import { Router } from 'express';
import { loginPath, type Progress } from '../../records/login.ts';
import { advance } from '../advance.ts';
import { ownLogin } from '../own-login.ts';
import type { LoginParts } from '../parts.ts';

const START_OVER_AT_HOME: Progress = {
  repeatAtHome: true,
  askedHomeFor: undefined,
  answeredForced: undefined,
  classRefused: undefined,
};

/** For a user who cannot reach MFA here: try again at home, or log out to come back as another. */
export function waysOutRoutes(parts: LoginParts): Router {
  const { browsers, pages, sessions, logout } = parts;
  return Router()
    .post(`${loginPath(':login')}/home-again`, ...browsers.ownForm, async (req, res) => {
      const login = await ownLogin(parts, req, res);
      await advance(parts, res, login, await sessions.ofLogin(res, login), START_OVER_AT_HOME);
    })
    .post('/logout', ...browsers.ownForm, async (_req, res) => {
      const session = await logout.current(res);
      if (!session) logout.withoutSession(res);
      pages.show(
        res,
        'logged-out',
        session ? await logout.end(session.sessionId) : { partial: false },
      );
    });
}
