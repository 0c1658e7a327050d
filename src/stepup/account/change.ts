import { audit } from '../../accounts/audit.ts';
import type { Queries } from '../../platform/database.ts';
import { UnsavedForm } from '../../platform/forms.ts';
import { Problem } from '../../platform/problem.ts';
import { withSessionsAccount } from '../account-lock.ts';
import { isFault, type Fault } from '../fault.ts';
import type { Effect } from '../receipts.ts';
import { notify } from '../sms/notices.ts';
import { phoneOf } from '../sms/phones.ts';
import type { AccountParts, Visit } from './access.ts';
import { isOldForm } from './form-id.ts';

interface Made extends Pick<Effect, 'secret'> {
  /** For the audit log. None if the change has written its own row. */
  detail?: Record<string, unknown>;
}

/** What there was to change has gone, or the form is too old to trust. */
const OUTDATED: Effect = { event: 'outdated' };

/**
 * Makes a change and its audit row in one transaction, then tells the phone as it was before.
 * A form that is sent again changes nothing, and resolves to what it did the first time.
 */
export async function change(
  parts: AccountParts,
  { req, res, session, receipt }: Visit,
  event: string,
  make: (transaction: Queries) => Promise<Made | Fault | undefined>,
): Promise<Effect | Fault> {
  const { database, clock } = parts;
  const { accountId } = session;

  async function once(transaction: Queries): Promise<{ result: Effect | Fault; tell?: string }> {
    const earlier = await receipt.find(transaction);
    if (earlier) return { result: earlier };
    const phone = await phoneOf(transaction, accountId);
    const made = isOldForm(req, clock()) ? undefined : await make(transaction);
    if (!made || isFault(made)) return { result: made ?? OUTDATED };

    const { detail, secret } = made;
    if (detail) await audit(transaction, { at: clock(), event, actor: 'user', accountId, detail });
    await transaction.run(receipt.statement({ event, secret }));
    return { result: { event, secret }, tell: phone };
  }

  const { result, tell } = await withSessionsAccount(database, session, once).catch(
    (error: unknown) => {
      const isOver = error instanceof Problem && error.kind === 'login-gone';
      throw isOver ? new UnsavedForm(error.message) : error;
    },
  );
  if (tell) await notify(parts, res, accountId, event, tell);
  return result;
}
