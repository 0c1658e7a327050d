import { isUsable, newId } from '../../../accounts/identifiers.ts';
import type { Arrival } from '../../../accounts/identities/arrival.ts';
import { accountOf } from '../../../accounts/identities/attach.ts';
import { Problem } from '../../../platform/problem.ts';
import { arrivalOf } from '../../homes/identity-rules.ts';
import type { HomeAnswer, HomeLogin, Signals } from '../../records/home-login.ts';
import type { HomeRequest } from '../../records/home-organisation.ts';
import type { Link } from '../../records/link.ts';
import type { Progress } from '../../records/login.ts';
import { progressAfter } from '../home/home-return.ts';
import type { LoginParts } from '../parts.ts';
import { openGateAccount } from './gate-account.ts';

/** What an answer from the home that is being added means for its login. It touches no session. */
export async function progressAfterNewHome(
  parts: LoginParts,
  homeRequest: HomeRequest,
  answer: HomeAnswer,
  serviceId: string,
): Promise<Progress> {
  const { classRefused, homeFailed } = progressAfter(homeRequest, answer);
  const news = answer.kind === 'login' && (await newsOf(parts, answer.login, serviceId));
  return {
    link: { home: homeRequest.home, classRefused, homeFailed, ...news },
    linkPass: undefined,
  };
}

async function newsOf(
  parts: LoginParts,
  login: HomeLogin,
  serviceId: string,
): Promise<Pick<Link, 'identity' | 'directoryFailed'>> {
  const home = parts.homes.all().find(login.home);
  if (!home) throw new Problem('bad-answer', 'the metadata of the organisation has just expired');
  const returnedAt = parts.clock();
  const arrival = arrivalOf(home, login, returnedAt);
  const opened = await openGateAccount(parts, { home, homeLogin: login, arrival }, serviceId);
  // Home's answer is used up, so an error page could not be reloaded.
  if (!opened) return { directoryFailed: true };
  const { identifiers, name, mail } = arrival;
  const identity = {
    person: { identifiers, name, mail },
    signals: login.signals && storable(login.signals),
    authTime: login.authTime,
    timeKnown: login.timeKnown,
    returnedAt,
    ...((await mayBeStaff(parts, arrival, login)) && { isStaff: true }),
  };
  return { identity };
}

/** The directory may know someone who has no account yet. */
async function mayBeStaff(parts: LoginParts, arrival: Arrival, login: HomeLogin): Promise<boolean> {
  if (!parts.isStaff) return false;
  const accountId = (await accountOf(parts.database, arrival)) ?? newId();
  return (await parts.isStaff(parts, accountId, login)) !== false;
}

/** A login's progress is jsonb, which cannot hold every string. No such string signals MFA. */
function storable({ authnClass, amr, attributes }: Signals): Signals {
  return {
    authnClass: authnClass !== undefined && isUsable(authnClass) ? authnClass : undefined,
    amr: amr.filter(isUsable),
    attributes: attributes.map(({ name, values }) => ({ name, values: values.filter(isUsable) })),
  };
}
