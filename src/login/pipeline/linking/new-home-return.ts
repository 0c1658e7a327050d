import { isUsable } from '../../../accounts/identifiers.ts';
import type { Arrival } from '../../../accounts/identities/arrival.ts';
import { accountOf } from '../../../accounts/identities/attach.ts';
import { identityForLogin } from '../../../accounts/identities/identity-for-login.ts';
import { Problem } from '../../../platform/problem.ts';
import { arrivalOf } from '../../homes/identity-rules.ts';
import type { HomeAnswer, HomeLogin, Signals } from '../../records/home-login.ts';
import type { HomeOrganisation, HomeRequest } from '../../records/home-organisation.ts';
import type { NewIdentity } from '../../records/link.ts';
import type { Progress } from '../../records/login.ts';
import { progressAfter } from '../home-return.ts';
import type { LoginParts } from '../parts.ts';

/** What an answer from the home that is being added means for its login. It touches no session. */
export async function progressAfterNewHome(
  parts: LoginParts,
  homeRequest: HomeRequest,
  answer: HomeAnswer,
): Promise<Progress> {
  const { classRefused, homeFailed } = progressAfter(homeRequest, answer);
  const identity = answer.kind === 'login' ? await newIdentityOf(parts, answer.login) : undefined;
  return {
    link: { home: homeRequest.home, classRefused, homeFailed, identity },
    linkPass: undefined,
  };
}

async function newIdentityOf(parts: LoginParts, login: HomeLogin): Promise<NewIdentity> {
  const home = parts.homes.all().find(login.home);
  if (!home) throw new Problem('bad-answer', 'the metadata of the organisation has just expired');
  const returnedAt = parts.clock();
  const arrival = arrivalOf(home, login, returnedAt);
  await openGateAccount(parts, home, arrival);
  const { identifiers, name, mail } = arrival;
  return {
    person: { identifiers, name, mail },
    signals: login.signals && storable(login.signals),
    authTime: login.authTime,
    timeKnown: login.timeKnown,
    returnedAt,
  };
}

/**
 * Stores the identity as any login would, so that its gate has the same phone, code and throttles.
 * One that is to be waived has no gate.
 */
async function openGateAccount(
  { database, clock }: LoginParts,
  home: HomeOrganisation,
  arrival: Arrival,
): Promise<void> {
  const isWaived = home.policy.linkWithoutGate && !(await accountOf(database, arrival));
  if (!isWaived) await identityForLogin(database, arrival, clock());
}

/** A login's progress is jsonb, which cannot hold every string. No such string signals MFA. */
function storable({ authnClass, amr, attributes }: Signals): Signals {
  return {
    authnClass: authnClass !== undefined && isUsable(authnClass) ? authnClass : undefined,
    amr: amr.filter(isUsable),
    attributes: attributes.map(({ name, values }) => ({ name, values: values.filter(isUsable) })),
  };
}
