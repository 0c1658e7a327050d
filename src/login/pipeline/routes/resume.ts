import { Router, type Response } from 'express';
import { sql } from '../../../platform/database.ts';
import { advance } from '../advance.ts';
import { loginPath } from '../../records/login.ts';
import { loginIdOf, ownLogin, ownLoginAndSession } from '../own-login.ts';
import type { LoginParts } from '../parts.ts';

/** The proof that a login holds, and the session that it was given for. */
const GIVEN_PROOF = sql`
  SELECT progress -> 'proof' AS proof, progress ->> 'sessionId' AS session_id
  FROM own WHERE progress ? 'proof'`;

/** Where every page hands a login back. */
export function resumeRoutes(parts: LoginParts): Router {
  const { browsers, sessions } = parts;

  /**
   * A proof reaches the session here, and not in the POST that gave it, because that changes the
   * token: after a double click the browser never sees the answer to the first POST.
   */
  async function resume(res: Response): Promise<void> {
    const raising = sessions.raising(res, loginIdOf(res.req), GIVEN_PROOF);
    const {
      login,
      session,
      factorFacts,
      also: wasRaised,
    } = await ownLoginAndSession<boolean>(parts, res, {
      writes: raising.writes,
      also: sql`EXISTS (SELECT FROM raised)`,
    });
    const { proof, sessionId } = login.progress;
    const news = proof && { proof: undefined };
    if (wasRaised && !login.request.service.secondFactorOnly) raising.giveCookie();

    if (!proof || !session || session.id !== sessionId) {
      await advance(parts, res, login, session, news, { factorFacts });
    } else if (wasRaised) {
      const raised = { ...session, proofs: [...session.proofs, proof] };
      await advance(parts, res, login, raised, news, { factorFacts });
    } else {
      // The factor, the codes or the token have gone meanwhile.
      await advance(parts, res, login, await sessions.ofLogin(res, login), news);
    }
  }

  return Router()
    .get(loginPath(':login'), (_req, res) => resume(res))
    .post(`${loginPath(':login')}/cancel`, ...browsers.ownForm, async (req, res) => {
      const login = await ownLogin(parts, req, res);
      await advance(parts, res, login, await sessions.ofLogin(res, login), { cancelled: true });
    });
}
