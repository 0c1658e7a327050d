import type { Progress } from '../login/records/login.ts';
import type { Queries } from '../platform/database.ts';
import { renewRecoveryCodes } from './factors/recovery-codes.ts';
import { loginSecret } from './login-secrets.ts';
import type { StepUpParts } from './parts.ts';
import type { Waiting } from './waiting.ts';

const PURPOSE = 'recovery-codes';

/** The codes stay with the login, sealed, so that a page that fails to load does not lose them. */
export async function issueFirstCodes(
  { sealer }: StepUpParts,
  transaction: Queries,
  loginId: string,
  accountId: string,
): Promise<Progress> {
  const codes = await renewRecoveryCodes(transaction, accountId);
  await loginSecret(transaction, sealer, loginId, PURPOSE).keep(codes.join(' '));
  return { recoveryCodesUnread: true };
}

export async function showFirstCodes(
  { database, sealer }: StepUpParts,
  waiting: Waiting<'show-recovery-codes'>,
): Promise<void> {
  const codes = await loginSecret(database, sealer, waiting.login.id, PURPOSE).read();
  if (codes === undefined) waiting.handBack();
  else waiting.show('recovery-codes', { codes: codes.split(' ') });
}
