import type { Request, Response } from 'express';
import { Problem } from '../../platform/problem.ts';
import { isToken } from '../../platform/tokens.ts';
import { concernLogin } from '../homes/concern.ts';
import { findLogin } from './login-store.ts';
import type { Login } from '../records/login.ts';
import type { LoginParts } from './parts.ts';

/** The login that a route's `:login` names, if it still waits and this browser began it. */
export async function ownLogin(
  { database, clock, browsers, pages, homes }: LoginParts,
  req: Request,
  res: Response,
): Promise<Login> {
  const id = req.params.login;
  const login = isToken(id) ? await findLogin(database, id, clock()) : undefined;
  if (!login) throw new Problem('login-gone', 'the login is finished or has expired');
  concernLogin(homes, login);
  if (login.browser !== browsers.recognise(req)) {
    throw new Problem('other-browser', 'the login was begun in another browser');
  }
  pages.preferLanguages(res, login.request.languages);
  return login;
}
