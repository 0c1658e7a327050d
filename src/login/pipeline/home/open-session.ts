import { isDeepStrictEqual } from 'node:util';
import type { Response } from 'express';
import type { Arrival } from '../../../accounts/identities/arrival.ts';
import {
  changedIdentity,
  unchangedIdentity,
} from '../../../accounts/identities/identity-for-login.ts';
import { searchFor } from '../../../accounts/identities/known.ts';
import type { Recognised } from '../../../accounts/identities/store-plan.ts';
import { noteHomeMfa } from '../../../accounts/enrolment/strict-enrolment.ts';
import { Problem } from '../../../platform/problem.ts';
import { arrivalOf } from '../../homes/identity-rules.ts';
import type { HomeLogin } from '../../records/home-login.ts';
import type { HomeRequest } from '../../records/home-organisation.ts';
import type { AtHand } from '../advance.ts';
import type { Candidate, AnswerContext } from './answer-context.ts';
import { sessionAfter } from './home-return.ts';
import { waivedLogin } from '../linking/waived-login.ts';
import { meets } from '../../records/levels.ts';
import { judgeHomeLogin } from '../../policy/judge-session.ts';
import type { LoginParts } from '../parts.ts';
import type { Session } from '../../records/session.ts';

/** Gives the person who came back from home an account, and this browser their session. */
export async function openSession(
  parts: LoginParts,
  res: Response,
  homeRequest: HomeRequest,
  arrived: HomeLogin,
  found: AnswerContext,
): Promise<{ session: Session } & AtHand> {
  const { database, clock, classes, homes, sessions, logout, strictEnrolment } = parts;
  const home = homes.all().find(arrived.home);
  if (!home) throw new Problem('bad-answer', 'the metadata of the organisation has just expired');
  const arrival = arrivalOf(home, arrived, clock());
  const { accountId, identityId, gateWaived, candidate } = await recognise(parts, arrival, found);
  const factorFacts = candidate?.factorFacts;
  const kept = gateWaived ? waivedLogin(arrived) : { ...arrived, phone: undefined };
  const homeLogin = judgeHomeLogin(kept, { classes, homes });
  if (strictEnrolment && homeLogin.level !== 'single') {
    await noteHomeMfa(database, accountId, clock());
  }
  const person = { accountId, identityId, homeLogin };

  const former = await sessions.ofBrowser(res);
  if (former?.accountId === accountId) {
    const renewed = { ...former, ...sessionAfter(former, homeRequest, person, clock()) };
    const newToken =
      homeRequest.forced ||
      !meets(former.homeLogin.level, homeLogin.level) ||
      (former.homeLogin.needsPasskey && !homeLogin.needsPasskey);
    if (await sessions.renew(res, renewed, { newToken })) return { session: renewed, factorFacts };
  } else if (former) {
    await logout.end(former.id);
  }
  const fresh = sessionAfter(undefined, homeRequest, person, clock());
  // Where others are waited for, it is stored at once, so that a reset meanwhile has a session to end.
  const waits = former !== undefined || parts.directory !== undefined;
  if (!candidate || waits) return { session: await sessions.start(res, fresh) };
  const session = { ...fresh, imported: candidate.imported, suspended: candidate.suspended };
  return { session, factorFacts, newSession: sessions.starting(res, session) };
}

/** There is a `candidate` only if what was read with the login still holds. */
async function recognise(
  { database, clock }: LoginParts,
  arrival: Arrival,
  { lookup, candidates }: AnswerContext,
): Promise<Recognised & { candidate?: Candidate }> {
  // The home's rules may have changed between the POST and the GET.
  const isSameSearch = isDeepStrictEqual(lookup?.search, searchFor(arrival));
  const usual = isSameSearch && (await unchangedIdentity(database, arrival, candidates, clock()));
  if (!usual) return changedIdentity(database, arrival, clock());
  return { ...usual, candidate: candidates.find(({ id }) => id === usual.identityId) };
}
