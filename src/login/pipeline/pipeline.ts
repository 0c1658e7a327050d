import type { Response } from 'express';
import { Problem } from '../../platform/problem.ts';
import { isToken, randomToken } from '../../platform/tokens.ts';
import { advance } from './advance.ts';
import type { HomeAnswer } from '../records/home-login.ts';
import type { Trip } from '../records/home-organisation.ts';
import { progressAfter } from './home-return.ts';
import type { LoginRequest } from '../records/login-request.ts';
import { findTrip, takeTrip } from './login-store.ts';
import type { LoginParts } from './parts.ts';
import { welcome } from './open-session.ts';

/** What the protocols call. Each call ends by sending the browser on its next step. */
export interface Pipeline {
  /** Call on a GET, where the browser's cookies are seen. */
  begin(res: Response, request: LoginRequest): Promise<void>;
  /** The request to home with this ID, if it still waits for its answer. Looks at no cookie. */
  pendingTrip(id: string): Promise<Trip | undefined>;
  /** As `pendingTrip`, but throws unless the trip waits and this browser began its login. */
  ownTrip(res: Response, id: string): Promise<Trip>;
  /** Call on a GET. Uses the trip up, and throws unless this browser began its login. */
  homeAnswered(res: Response, tripId: string, answer: HomeAnswer): Promise<void>;
}

export function createPipeline(parts: LoginParts): Pipeline {
  const { database, clock, log, browsers, sessions } = parts;

  async function waitingTrip(id: string): ReturnType<typeof findTrip> {
    const couldBeOurs = id.startsWith('_') && isToken(id.slice(1));
    return couldBeOurs ? findTrip(database, id, clock()) : undefined;
  }

  return {
    async begin(res, request) {
      const browser = browsers.recogniseOrMark(res);
      const login = { id: randomToken(), browser, request, arrivedAt: clock() };
      await advance(
        parts,
        res,
        { ...login, progress: {}, stored: false },
        await sessions.current(res),
      );
    },

    pendingTrip: async (id) => (await waitingTrip(id))?.trip,

    async ownTrip(res, id) {
      const waiting = await waitingTrip(id);
      if (!waiting || waiting.browser !== browsers.recognise(res.req)) throw strayAnswer(waiting);
      return waiting.trip;
    },

    async homeAnswered(res, tripId, answer) {
      const login = await takeTrip(database, tripId, browsers.recognise(res.req), clock());
      if (!login) throw strayAnswer(await waitingTrip(tripId));
      const { trip } = login;
      const news = { ...progressAfter(trip, answer), chosenHome: trip.home };

      if (answer.kind !== 'login') {
        log.info({ home: trip.home, cause: answer.cause }, 'home sent an error');
        await advance(parts, res, login, await sessions.current(res), news);
        return;
      }
      if (answer.login.home !== trip.home) {
        throw new Problem('bad-answer', 'another organisation answered than the one asked');
      }
      await advance(parts, res, login, await welcome(parts, res, trip, answer.login), news);
    },
  };
}

function strayAnswer(stillWaiting: object | undefined): Problem {
  return stillWaiting
    ? new Problem('other-browser', 'the answer came in another browser than the one that asked')
    : new Problem('login-gone', 'the answer is to no request that still waits');
}
