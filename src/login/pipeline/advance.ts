import type { Response } from 'express';
import { Problem } from '../../platform/problem.ts';
import { redirect } from '../../platform/browser/redirect.ts';
import { randomToken } from '../../platform/tokens.ts';
import { concernHome } from '../homes/concern.ts';
import { decide } from './decide.ts';
import { directoryRedirect } from './directory/directory-redirect.ts';
import type { FactorFacts } from './factor-options.ts';
import { finish } from './finish.ts';
import { homeKey, type HomeRequest } from '../records/home-organisation.ts';
import type { LoginRequest } from '../records/login-request.ts';
import { saveLogin } from './login-store.ts';
import { barredPath, loginPath, stepUpPath, type Login, type Progress } from '../records/login.ts';
import type { StepOf } from '../next-step/step.ts';
import { withCurrentService } from '../policy/current-service.ts';
import { claimNames } from '../release/settle.ts';
import type { LoginParts } from './parts.ts';
import type { Session } from '../records/session.ts';
import { sideFor } from '../records/sides.ts';
import type { SessionChange } from '../sessions/session-store.ts';

/** What the request brings along, to spare the login round trips to the database. */
export interface AtHand {
  /** Read together with the session. */
  factorFacts?: FactorFacts;
  /** The session is not stored yet. The statement that stores the step must do it. */
  newSession?: SessionChange;
}

/** Takes a login's next step, given the `news` of this request. Every login passes through here. */
export async function advance(
  parts: LoginParts,
  res: Response,
  before: Login,
  session: Session | undefined,
  news: Progress = {},
  { factorFacts, newSession }: AtHand = {},
): Promise<void> {
  const { baseUrl, database, sides } = parts;
  const login = withCurrentService(sides, { ...before, progress: { ...before.progress, ...news } });
  parts.pages.preferLanguages(res, login.request.languages);
  const loggedOut = await isPassiveAfterLogout(parts, res, login, session);
  const step = await decide(parts, login, session, { loggedOut, factorFacts });
  const toSave = step.linking
    ? { ...news, heldProof: step.linking.heldProof, sessionId: session?.id }
    : news;

  async function save(progress: Progress, homeRequest?: HomeRequest): Promise<void> {
    await saveLogin(database, login, progress, { homeRequest, alongside: newSession?.writes });
    newSession?.giveCookie();
  }

  switch (step.kind) {
    case 'choose-home':
      await save(toSave);
      redirect(res, `${baseUrl}${loginPath(login.id)}/organisation`);
      return;
    case 'go-home': {
      const homeRequest = homeRequestFor(step, login.request);
      await save(toSave, homeRequest);
      parts.sentRequests.keep(homeRequest, login);
      concernHome(parts.homes, homeRequest.home);
      await sideFor(sides.homes, step.home.protocol).send(res, step.home.id, homeRequest);
      return;
    }
    case 'challenge':
    case 'unlock':
    case 'impossible':
    case 'enrol':
    case 'link':
    case 'cannot-link':
    case 'show-recovery-codes': {
      const leave = step.kind === 'enrol' && { gate: step.gate, heldProof: step.heldProof };
      await save({ ...toSave, ...leave, sessionId: session?.id });
      redirect(res, baseUrl + stepUpPath(login.id));
      return;
    }
    case 'visit-directory':
    case 'held-by-directory': {
      const onward = directoryRedirect(step, login, baseUrl);
      await save({ ...news, ...onward.news });
      redirect(res, onward.address);
      return;
    }
    case 'barred':
      await save(news);
      redirect(res, baseUrl + barredPath(login.id));
      return;
    case 'refuse':
      if (step.refusal === 'session-ended') await checkNotOvertaken(parts, login);
      await finish(parts, res, login, session, step, newSession);
      return;
    case 'answer':
      await claimNamesIn(parts, login, session, step);
      await finish(parts, res, login, session, step, newSession);
  }
}

/** Only now, so that a password alone reserves no name at a service that wants MFA. */
async function claimNamesIn(
  { database }: LoginParts,
  { request }: Login,
  session: Session | undefined,
  { release }: StepOf<'answer'>,
): Promise<void> {
  if (
    session &&
    release &&
    !(await claimNames(database, request.service, session.accountId, release))
  ) {
    throw new Problem('login-gone', 'another account has just taken this name at the service');
  }
}

async function isPassiveAfterLogout(
  { sessions }: LoginParts,
  res: Response,
  { request }: Login,
  session: Session | undefined,
): Promise<boolean> {
  return request.passive && !session && sessions.wasLoggedOut(res);
}

function homeRequestFor(
  { home, ask, linking }: StepOf<'go-home'>,
  request: LoginRequest,
): HomeRequest {
  return {
    ...ask,
    id: `_${randomToken()}`,
    home: homeKey(home),
    maxAge: request.maxAge,
    requester: request.service.id,
    forAccountPage: request.service.protocol === 'account',
    forLink: linking && true,
    proxyCount: request.proxyCount === undefined ? undefined : request.proxyCount - 1,
  };
}

/** A twin request may have just changed the session's token. The login is that one's to finish. */
async function checkNotOvertaken({ sessions }: LoginParts, { progress }: Login): Promise<void> {
  if (progress.sessionId !== undefined && (await sessions.exists(progress.sessionId))) {
    throw new Problem('login-gone', 'the browser no longer holds the session of this login');
  }
}
