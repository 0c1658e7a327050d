import type { Response } from 'express';
import { concern } from '../../platform/reference.ts';
import { randomToken } from '../../platform/tokens.ts';
import { advance } from './advance.ts';
import { openCallerSession } from './caller-session.ts';
import type { HomeAnswer } from '../records/home-login.ts';
import type { HomeRequest } from '../records/home-organisation.ts';
import {
  pendingRequest,
  postedAnswers,
  strayAnswer,
  takeAnswer,
  type PostedAnswers,
} from './home/home-answers.ts';
import type { LoginRequest } from '../records/login-request.ts';
import type { PendingRequest } from './login-store.ts';
import type { LoginParts } from './parts.ts';

/** What the protocols call. Each call ends by sending the browser on its next step. */
export interface Pipeline {
  /** Call on a GET, where the browser's cookies are seen. */
  begin(res: Response, request: LoginRequest): Promise<void>;
  /** The request to home with this ID, unless it is known to be over. Looks at no cookie. */
  pendingHomeRequest(id: string): Promise<PendingRequest | undefined>;
  /** The same, but throws unless it waits and this browser began its login. */
  ownHomeRequest(res: Response, id: string): Promise<HomeRequest>;
  /** Call on a GET. Uses the request up, and throws unless this browser began its login. */
  homeAnswered(res: Response, requestId: string, answer: HomeAnswer): Promise<void>;
  /** The same for answers that come by POST, with the `address` of a GET route. */
  postedAnswers(address: string): PostedAnswers;
}

export function createPipeline(parts: LoginParts): Pipeline {
  const { clock, browsers, sessions } = parts;

  return {
    async begin(res, request) {
      concern({ service: request.service });
      const browser = browsers.recogniseOrMark(res);
      const login = { id: randomToken(), browser, request, arrivedAt: clock() };
      const session = request.service.secondFactorOnly
        ? await openCallerSession(parts, login)
        : await sessions.ofBrowser(res);
      await advance(parts, res, { ...login, progress: {}, stored: false }, session);
    },

    pendingHomeRequest: (id) => pendingRequest(parts, id, parts.sentRequests.take(id)),

    async ownHomeRequest(res, id) {
      const pending = await pendingRequest(parts, id);
      if (!pending || pending.browser !== browsers.recognise(res.req)) throw strayAnswer(pending);
      return pending;
    },

    async homeAnswered(res, requestId, answer) {
      await takeAnswer(parts, res, requestId, answer);
    },

    postedAnswers: (address) => postedAnswers(parts, address),
  };
}
