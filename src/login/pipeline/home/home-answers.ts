import type { Response } from 'express';
import { sql, type Sql } from '../../../platform/database.ts';
import { createHandoff, spentTicket } from '../../../platform/browser/handoffs.ts';
import { Problem } from '../../../platform/problem.ts';
import { concern } from '../../../platform/reference.ts';
import { isToken } from '../../../platform/tokens.ts';
import { concernHome } from '../../homes/concern.ts';
import type { HomeAnswer } from '../../records/home-login.ts';
import { advance } from '../advance.ts';
import { progressAfter } from './home-return.ts';
import { answerContextStatement, lookupFor, type AnswerContext } from './answer-context.ts';
import { progressAfterNewHome } from '../linking/new-home-return.ts';
import { findHomeRequest, upToDate, type PendingRequest } from '../login-store.ts';
import { openSession } from './open-session.ts';
import type { LoginParts } from '../parts.ts';

/** Answers that home has the browser post. From another site, that brings no cookies. */
export interface PostedAnswers {
  /** Resolves to false, and does nothing, if the statement `firstUse` returns no row. */
  deliver(
    res: Response,
    request: PendingRequest,
    answer: HomeAnswer,
    firstUse?: Sql,
  ): Promise<boolean>;
  /** The GET route, to which a browser that brought no cookies is sent. */
  collect(res: Response): Promise<void>;
}

interface Posted {
  requestId: string;
  answer: HomeAnswer;
}

const ALWAYS = sql`SELECT`;

export function postedAnswers(parts: LoginParts, address: string): PostedAnswers {
  const { database, clock, browsers } = parts;
  const handoff = createHandoff<Posted>(parts, address);
  return {
    deliver(res, { id: requestId, browser }, answer, firstUse = ALWAYS) {
      // The session's cookie has the same attributes, so it is seen wherever this one is.
      if (browser === browsers.recognise(res.req)) {
        return takeAnswer(parts, res, requestId, answer, firstUse);
      }
      const lookup = lookupFor(parts, requestId, answer);
      return handoff.sendIf(firstUse, res, { requestId, answer }, lookup);
    },
    async collect(res) {
      const delivery = sql`delivery AS (${handoff.taking(res.req)})`;
      const found = await database.first<AnswerContext & { payload: Posted }>(
        answerContextStatement(delivery, browsers.recognise(res.req), clock()),
      );
      if (!found) throw spentTicket();
      const { requestId, answer } = found.payload;
      if (found.lookup) await goOn(parts, res, requestId, answer, found);
      else await takeAnswer(parts, res, requestId, answer);
    },
  };
}

/** Uses the request up, and throws unless this browser began its login. */
export async function takeAnswer(
  parts: LoginParts,
  res: Response,
  requestId: string,
  answer: HomeAnswer,
  firstUse = ALWAYS,
): Promise<boolean> {
  const { database, clock, browsers } = parts;
  const lookup = JSON.stringify(lookupFor(parts, requestId, answer));
  const delivery = sql`
    first_use AS (${firstUse}), delivery AS (SELECT ${lookup}::jsonb AS lookup FROM first_use)`;
  const found = await database.first<AnswerContext>(
    answerContextStatement(delivery, browsers.recognise(res.req), clock()),
  );
  if (found) await goOn(parts, res, requestId, answer, found);
  return found !== undefined;
}

async function goOn(
  parts: LoginParts,
  res: Response,
  requestId: string,
  answer: HomeAnswer,
  found: AnswerContext,
): Promise<void> {
  const { log, sessions, homes } = parts;
  if (!found.login) throw strayAnswer(await pendingRequest(parts, requestId));
  const { homeRequest, ...login } = upToDate(found.login);
  concern({ service: login.request.service });
  concernHome(homes, homeRequest.home);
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
    await advance(parts, res, login, await sessions.ofBrowser(res), news);
  } else if (homeRequest.passive && (await sessions.wasLoggedOut(res))) {
    // A passive login that was under way at the logout must not undo it.
    await advance(parts, res, login, undefined, news);
  } else {
    const { session, ...atHand } = await openSession(parts, res, homeRequest, answer.login, found);
    await advance(parts, res, login, session, news, atHand);
  }
}

export async function pendingRequest(
  { database, clock, homes }: LoginParts,
  id: string,
  remembered?: PendingRequest,
): Promise<PendingRequest | undefined> {
  const couldBeOurs = id.startsWith('_') && isToken(id.slice(1));
  const pending = remembered ?? (couldBeOurs && (await findHomeRequest(database, id, clock())));
  if (!pending) return undefined;
  concern({ service: pending.service });
  concernHome(homes, pending.home);
  return pending;
}

export function strayAnswer(stillPending: PendingRequest | undefined): Problem {
  return stillPending
    ? new Problem('other-browser', 'the answer came in another browser than the one that asked')
    : new Problem('login-gone', 'the answer is to no request that still waits');
}
