import type { Refusal } from '../../../login/records/outcome.ts';
import type { Fault } from './return-address.ts';

const REFUSALS: Record<Refusal, [error: string, description: string]> = {
  unmet: ['unmet_authentication_requirements', 'the authentication asked for cannot be given'],
  cancelled: ['access_denied', 'the user cancelled the login'],
  'failed-at-home': ['access_denied', 'the login at the home organisation failed'],
  'not-fresh': ['login_required', 'the home organisation did not repeat the login'],
  'needs-interaction': ['login_required', 'the login needs the user to act'],
  'wrong-subject': ['login_required', 'the user is not the one that the request names'],
  'session-ended': ['access_denied', 'the session ended during the login'],
  unsupported: ['invalid_request', 'the request is not supported'],
  suspended: ['access_denied', 'the account is suspended'],
  'no-known-home': ['access_denied', 'none of the home organisations named is known'],
  'proxying-forbidden': ['access_denied', 'the request may not be passed on'],
  'restricted-by-home': ['access_denied', 'the home organisation does not allow this service'],
};

export function faultOf(refusal: Refusal): Fault {
  const [error, description] = REFUSALS[refusal];
  return { error, error_description: description };
}
