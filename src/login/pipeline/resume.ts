import { Router, type Response } from 'express';
import { advance } from './advance.ts';
import { loginPath, type Login } from '../records/login.ts';
import { ownLogin } from './own-login.ts';
import type { LoginParts } from './parts.ts';
import type { Session } from '../records/session.ts';

/** Where every page hands a login back. */
export function resumeRoutes(parts: LoginParts): Router {
  const { browsers, sessions } = parts;

  /**
   * A proof reaches the session here, and not in the POST that gave it, because that changes the
   * token: after a double click the browser never sees the answer to the first POST.
   */
  async function sessionWithProof(res: Response, login: Login): Promise<Session | undefined> {
    const { proof, sessionId } = login.progress;
    const session = await sessions.current(res, login);
    if (!proof || !session || session.id !== sessionId) return session;
    const added = await sessions.addProof(res, session, proof);
    return added
      ? { ...session, proofs: [...session.proofs, proof] }
      : sessions.current(res, login);
  }

  return Router()
    .get(loginPath(':login'), async (req, res) => {
      const login = await ownLogin(parts, req, res);
      const session = await sessionWithProof(res, login);
      await advance(parts, res, login, session, login.progress.proof && { proof: undefined });
    })
    .post(`${loginPath(':login')}/cancel`, ...browsers.ownForm, async (req, res) => {
      const login = await ownLogin(parts, req, res);
      await advance(parts, res, login, await sessions.current(res, login), { cancelled: true });
    });
}
