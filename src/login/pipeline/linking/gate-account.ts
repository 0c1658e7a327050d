import { takePhoneFromDirectory } from '../../../accounts/enrolment/directory-phone.ts';
import type { Arrival } from '../../../accounts/identities/arrival.ts';
import { accountOf } from '../../../accounts/identities/attach.ts';
import { identityForLogin } from '../../../accounts/identities/identity-for-login.ts';
import { askDirectory } from '../../policy/ask-directory.ts';
import type { HomeLogin } from '../../records/home-login.ts';
import type { HomeOrganisation } from '../../records/home-organisation.ts';
import type { LoginParts } from '../parts.ts';

interface Newcomer {
  home: HomeOrganisation;
  homeLogin: HomeLogin;
  arrival: Arrival;
}

/**
 * Stores the identity as any login would, so that its gate has the same phone, code and throttles.
 * One that is to be waived has no gate. False if the directory cannot confirm the gate's phone.
 */
export async function openGateAccount(
  parts: LoginParts,
  { home, homeLogin, arrival }: Newcomer,
  serviceId: string,
): Promise<boolean> {
  const { database, clock, log } = parts;
  if (home.policy.linkWithoutGate && !(await accountOf(database, arrival))) return true;
  const { accountId, gateWaived } = await identityForLogin(database, arrival, clock());
  if (gateWaived) return true;

  const answer = await askDirectory(parts, { accountId, homeLogin }, serviceId);
  if (answer?.kind === 'failed' && !answer.optional) {
    log.warn({ cause: answer.cause }, 'the directory failed while an identity was being added');
    return false;
  }
  if (answer?.kind === 'known' && answer.phone !== undefined) {
    await takePhoneFromDirectory(database, accountId, answer.phone, clock());
  }
  return true;
}
