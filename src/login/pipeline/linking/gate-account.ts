import { takePhoneFromDirectory } from '../../../accounts/directory-phone.ts';
import type { Arrival } from '../../../accounts/identities/arrival.ts';
import { accountOf } from '../../../accounts/identities/attach.ts';
import { identityForLogin } from '../../../accounts/identities/identity-for-login.ts';
import { Problem } from '../../../platform/problem.ts';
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
 * One that is to be waived has no gate.
 */
export async function openGateAccount(
  parts: LoginParts,
  { home, homeLogin, arrival }: Newcomer,
  serviceId: string,
): Promise<void> {
  const { database, clock } = parts;
  if (home.policy.linkWithoutGate && !(await accountOf(database, arrival))) return;
  const { accountId, gateWaived } = await identityForLogin(database, arrival, clock());
  if (gateWaived) return;

  const answer = await askDirectory(parts, { accountId, homeLogin }, serviceId);
  if (answer?.kind === 'failed' && !answer.optional) {
    throw new Problem('unavailable', `the directory failed: ${answer.cause}`, {
      check: 'directory',
    });
  }
  if (answer?.kind === 'known' && answer.phone !== undefined) {
    await takePhoneFromDirectory(database, accountId, answer.phone, clock());
  }
}
