import { SESSION_LIFETIME } from '../../../accounts/lifetimes.ts';
import { randomToken } from '../../../platform/tokens.ts';
import type { HomeAnswer } from '../../records/home-login.ts';
import { highest, meets } from '../../records/levels.ts';
import type { Progress } from '../../records/login.ts';
import type { StepOf } from '../../next-step/step.ts';
import type { Session } from '../../records/session.ts';

type Asked = StepOf<'go-home'>['ask'];

/** What an answer from home adds to the progress of the login that asked. */
export function progressAfter(homeRequest: Asked, { kind }: HomeAnswer): Progress {
  if (kind === 'login')
    return { askedHomeFor: homeRequest.chanceFor, answeredForced: homeRequest.forced };
  const worthRetrying = kind === 'class-refused' && homeRequest.classes.length > 0;
  return worthRetrying ? { classRefused: true } : { homeFailed: true };
}

/** The browser's session once someone has come back from home. */
export function sessionAfter(
  former: Session | undefined,
  homeRequest: Asked,
  { accountId, identityId, homeLogin }: Pick<Session, 'accountId' | 'identityId' | 'homeLogin'>,
  now: number,
): Session {
  const fresh: Session = {
    id: randomToken(),
    accountId,
    identityId,
    homeLogin,
    // Home can ask for no second factor in a passive login, so its chance is still to come.
    homeAskedFor: homeRequest.passive ? 'single' : homeRequest.chanceFor,
    proofs: [],
    endsAt: Math.min(now + SESSION_LIFETIME, homeLogin.endsAt ?? Infinity),
  };
  if (former?.accountId !== accountId) return fresh;
  if (homeRequest.forced) return { ...fresh, id: former.id };

  const weaker = !meets(homeLogin.level, former.homeLogin.level);
  return {
    ...fresh,
    id: former.id,
    homeAskedFor: weaker ? fresh.homeAskedFor : highest([former.homeAskedFor, fresh.homeAskedFor]),
    proofs: former.proofs,
  };
}
