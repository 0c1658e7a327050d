import { CLOCK_SKEW } from '../../platform/clock.ts';
import type { HomeLogin } from '../records/home-login.ts';
import type { LoginRequest } from '../records/login-request.ts';
import type { Situation } from './situation.ts';

export function isForced({ forced, maxAge }: LoginRequest): boolean {
  return forced || maxAge === 0;
}

/** The earliest time at which a factor may have been given, if the request sets one. */
export function notBefore({ request, arrivedAt }: Situation): number | undefined {
  if (request.forced || request.service.secondFactorOnly) return arrivedAt;
  return request.maxAge === undefined ? undefined : arrivedAt - request.maxAge;
}

export function isFreshEnough({ authTime, timeKnown }: HomeLogin, situation: Situation): boolean {
  const earliest = notBefore(situation);
  if (earliest === undefined) return true;
  if (!timeKnown) return false;
  if (situation.progress.answeredForced) return authTime >= earliest - CLOCK_SKEW;
  return !isForced(situation.request) && authTime >= earliest;
}
