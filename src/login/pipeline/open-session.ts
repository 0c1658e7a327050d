import type { Response } from 'express';
import { identityForLogin } from '../../accounts/identities/identity-for-login.ts';
import { noteHomeMfa } from '../../accounts/strict-enrolment.ts';
import { Problem } from '../../platform/problem.ts';
import { arrivalOf } from '../homes/identity-rules.ts';
import type { HomeLogin } from '../records/home-login.ts';
import type { HomeRequest } from '../records/home-organisation.ts';
import { sessionAfter } from './home-return.ts';
import { waivedLogin } from './linking/waived-login.ts';
import { meets } from '../records/levels.ts';
import { judgeHomeLogin } from '../policy/judge-session.ts';
import type { LoginParts } from './parts.ts';
import type { Session } from '../records/session.ts';

/** Gives the person who came back from home an account, and this browser their session. */
export async function openSession(
  { database, clock, classes, homes, sessions, logout, strictEnrolment }: LoginParts,
  res: Response,
  homeRequest: HomeRequest,
  arrived: HomeLogin,
): Promise<Session> {
  const home = homes.all().find(arrived.home);
  if (!home) throw new Problem('bad-answer', 'the metadata of the organisation has just expired');
  const arrival = arrivalOf(home, arrived, clock());
  const { accountId, identityId, gateWaived } = await identityForLogin(database, arrival, clock());
  const kept = gateWaived ? waivedLogin(arrived) : { ...arrived, phone: undefined };
  const homeLogin = judgeHomeLogin(kept, { classes, homes });
  if (strictEnrolment && homeLogin.level !== 'single') {
    await noteHomeMfa(database, accountId, clock());
  }
  const person = { accountId, identityId, homeLogin };

  const former = await sessions.current(res);
  if (former?.accountId === accountId) {
    const renewed = { ...former, ...sessionAfter(former, homeRequest, person, clock()) };
    const newToken =
      homeRequest.forced ||
      !meets(former.homeLogin.level, homeLogin.level) ||
      (former.homeLogin.needsPasskey && !homeLogin.needsPasskey);
    if (await sessions.renew(res, renewed, { newToken })) return renewed;
  } else if (former) {
    await logout.end(former.id);
  }
  return sessions.start(res, sessionAfter(undefined, homeRequest, person, clock()));
}
