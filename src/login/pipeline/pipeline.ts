import type { Response } from 'express';
import { Problem } from '../../platform/problem.ts';
import { concern } from '../../platform/reference.ts';
import { isToken, randomToken } from '../../platform/tokens.ts';
import { concernHome } from '../homes/concern.ts';
import { advance } from './advance.ts';
import { openCallerSession } from './caller-session.ts';
import type { HomeAnswer } from '../records/home-login.ts';
import type { HomeRequest } from '../records/home-organisation.ts';
import { progressAfter } from './home-return.ts';
import { progressAfterNewHome } from './linking/new-home-return.ts';
import type { LoginRequest } from '../records/login-request.ts';
import { findHomeRequest, takeHomeRequest } from './login-store.ts';
import type { LoginParts } from './parts.ts';
import { openSession } from './open-session.ts';

/** What the protocols call. Each call ends by sending the browser on its next step. */
export interface Pipeline {
  /** Call on a GET, where the browser's cookies are seen. */
  begin(res: Response, request: LoginRequest): Promise<void>;
  /** The request to home with this ID, if it still waits for its answer. Looks at no cookie. */
  pendingHomeRequest(id: string): Promise<HomeRequest | undefined>;
  /** The same, but throws unless it waits and this browser began its login. */
  ownHomeRequest(res: Response, id: string): Promise<HomeRequest>;
  /** Call on a GET. Uses the request up, and throws unless this browser began its login. */
  homeAnswered(res: Response, requestId: string, answer: HomeAnswer): Promise<void>;
}

export function createPipeline(parts: LoginParts): Pipeline {
  const { database, clock, log, browsers, sessions, homes } = parts;

  function concernAnswer(login: { request: LoginRequest; homeRequest: HomeRequest }): void {
    concern({ service: login.request.service });
    concernHome(homes, login.homeRequest.home);
  }

  async function waitingHomeRequest(id: string): ReturnType<typeof findHomeRequest> {
    const couldBeOurs = id.startsWith('_') && isToken(id.slice(1));
    const waiting = couldBeOurs ? await findHomeRequest(database, id, clock()) : undefined;
    if (waiting) concernAnswer(waiting);
    return waiting;
  }

  return {
    async begin(res, request) {
      concern({ service: request.service });
      const browser = browsers.recogniseOrMark(res);
      const login = { id: randomToken(), browser, request, arrivedAt: clock() };
      const session = request.service.secondFactorOnly
        ? await openCallerSession(parts, login)
        : await sessions.current(res);
      await advance(parts, res, { ...login, progress: {}, stored: false }, session);
    },

    pendingHomeRequest: async (id) => (await waitingHomeRequest(id))?.homeRequest,

    async ownHomeRequest(res, id) {
      const waiting = await waitingHomeRequest(id);
      if (!waiting || waiting.browser !== browsers.recognise(res.req)) throw strayAnswer(waiting);
      return waiting.homeRequest;
    },

    async homeAnswered(res, requestId, answer) {
      const login = await takeHomeRequest(
        database,
        requestId,
        browsers.recognise(res.req),
        clock(),
      );
      if (!login) throw strayAnswer(await waitingHomeRequest(requestId));
      const { homeRequest } = login;
      concernAnswer(login);
      if (answer.kind !== 'login') {
        log.info({ cause: answer.cause }, 'home sent an error');
        concern({ values: { fromHome: answer.cause } });
      } else if (answer.login.home !== homeRequest.home) {
        throw new Problem('bad-answer', 'another organisation answered than the one asked');
      }

      const news = homeRequest.forLink
        ? await progressAfterNewHome(parts, homeRequest, answer, login.request.service.id)
        : { ...progressAfter(homeRequest, answer), chosenHome: homeRequest.home };
      if (homeRequest.forLink || answer.kind !== 'login') {
        await advance(parts, res, login, await sessions.current(res), news);
        return;
      }
      // A passive login that was under way at the logout must not undo it.
      const undoesLogout = homeRequest.passive && (await sessions.wasLoggedOut(res));
      const session = undoesLogout
        ? undefined
        : await openSession(parts, res, homeRequest, answer.login);
      await advance(parts, res, login, session, news);
    },
  };
}

function strayAnswer(stillWaiting: object | undefined): Problem {
  return stillWaiting
    ? new Problem('other-browser', 'the answer came in another browser than the one that asked')
    : new Problem('login-gone', 'the answer is to no request that still waits');
}
