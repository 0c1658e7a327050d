import type { Refusal } from '../../login/records/outcome.ts';
import type { Status } from '../xml/message.ts';

const refused = (detail: string, text: string): Status => ({ code: 'Responder', detail, text });

export const REFUSALS: Record<Refusal, Status> = {
  unmet: refused('NoAuthnContext', 'The requested authentication context cannot be met.'),
  cancelled: refused('AuthnFailed', 'The user cancelled the login.'),
  'failed-at-home': refused('AuthnFailed', 'The login failed at the home organisation.'),
  'not-fresh': refused('AuthnFailed', 'The home organisation did not repeat the login.'),
  'session-ended': refused('AuthnFailed', 'The session ended during the login.'),
  suspended: refused('RequestDenied', 'The account is suspended.'),
  'needs-interaction': refused('NoPassive', 'The login needs the user to act.'),
  'wrong-subject': refused('UnknownPrincipal', 'The user is not the requested subject.'),
  unsupported: { code: 'Requester', detail: 'RequestUnsupported' },
  'no-known-home': refused('NoSupportedIDP', 'None of the listed identity providers is known.'),
  'restricted-by-home': refused(
    'RequestDenied',
    'The home organisation does not allow this service.',
  ),
  'proxying-forbidden': refused(
    'ProxyCountExceeded',
    'Every login is proxied to a home organisation.',
  ),
};
