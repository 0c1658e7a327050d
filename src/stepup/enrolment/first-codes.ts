import { audit } from '../../accounts/audit/audit.ts';
import { saveLogin } from '../../login/pipeline/login-store.ts';
import type { Progress } from '../../login/records/login.ts';
import type { Queries } from '../../platform/database.ts';
import { withSessionsAccount } from '../requests/account-lock.ts';
import { recoveryCodesLeft, renewRecoveryCodes } from '../factors/recovery-codes.ts';
import { loginSecret } from '../requests/login-secrets.ts';
import type { StepUpParts } from '../parts.ts';
import type { Waiting } from '../requests/waiting.ts';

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
  parts: StepUpParts,
  waiting: Waiting<'show-recovery-codes'>,
): Promise<void> {
  const { database, sealer } = parts;
  if (waiting.step.issue) await issueAfterImport(parts, waiting);
  const codes = await loginSecret(database, sealer, waiting.login.id, PURPOSE).read();
  if (codes === undefined) waiting.handBack();
  else waiting.show('recovery-codes', { codes: codes.split(' ') });
}

/** Of two tabs that get here at once, only the first makes codes. */
function issueAfterImport(parts: StepUpParts, { login, session }: Waiting): Promise<void> {
  const { accountId } = session;
  return withSessionsAccount(parts.database, session, async (transaction) => {
    if ((await recoveryCodesLeft(transaction, accountId)) > 0) return;
    const news = await issueFirstCodes(parts, transaction, login.id, accountId);
    await saveLogin(transaction, login, news);
    const event = { event: 'recovery-codes-issued', actor: 'user', detail: {} };
    await audit(transaction, { ...event, at: parts.clock(), accountId });
  });
}
