/** The audit events that have words of their own, as `notice.EVENT` in the catalogue. */
export const TOLD = [
  'factor-added',
  'factor-renamed',
  'factor-removed',
  'passkey-confirmed',
  'token-resynchronised',
  'recovery-code-used',
  'recovery-codes-renewed',
  'activation-code-issued',
  'phone-set',
  'phone-removed',
  'identity-added',
  'identity-removed',
  'account-merged',
  'merged-into',
  'locked',
  'unlocked',
  'logout-everywhere',
  'suspended',
  'resumed',
  'reset',
  'deleted',
];

/** Any other event of a watched transaction is told, in general words until it is given its own. */
export const UNTOLD = [
  // These change no way in.
  'login',
  'wrong-code',
  'activation-code-entered',
  'sms-sent',
  'sms-not-sent',
  'exported',
  'conflict',
  'conflict-dismissed',
  'subject-freed',
  'identifier-retired',
  // The new factor is told instead.
  'activation-code-used',
];

export function wordedAs(event: string): string {
  return TOLD.includes(event) ? event : 'changed';
}
