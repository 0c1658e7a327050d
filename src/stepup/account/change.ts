import { audit } from '../../accounts/audit/audit.ts';
import type { Watch } from '../../notices/notices.ts';
import type { Queries } from '../../platform/database.ts';
import { UnsavedForm } from '../../platform/browser/forms.ts';
import { Problem } from '../../platform/problem.ts';
import { withSessionsAccount } from '../requests/account-lock.ts';
import { isFault, type Fault } from '../fault.ts';
import type { Effect } from '../requests/receipts.ts';
import type { AccountParts, Visit } from './access.ts';
import { isOldForm } from './form-id.ts';

interface Made extends Pick<Effect, 'secret'> {
  /** For the audit log. None if the change has written its own row. */
  detail?: Record<string, unknown>;
}

/** What there was to change has gone, or the form is too old to trust. */
const OUTDATED: Effect = { event: 'outdated' };

/**
 * Makes a change, its audit row and its notices in one transaction.
 * A form that is sent again changes nothing, and resolves to what it did the first time.
 */
export async function change(
  parts: AccountParts,
  { req, res, session, receipt }: Visit,
  event: string,
  make: (transaction: Queries) => Promise<Made | Fault | undefined>,
): Promise<Effect | Fault> {
  const { database, clock, notices, pages } = parts;
  const { accountId } = session;

  async function once(transaction: Queries): Promise<{ result: Effect | Fault; watch?: Watch }> {
    const earlier = await receipt.find(transaction);
    if (earlier) return { result: earlier };
    const watch = notices.watch(transaction, pages.languageOf(res));
    await watch.before(accountId);
    const made = isOldForm(req, clock()) ? undefined : await make(transaction);
    if (!made) return { result: OUTDATED };
    if (isFault(made)) {
      // A wrong code may have locked the account.
      await watch.store();
      return { result: made, watch };
    }

    const { detail, secret } = made;
    if (detail) await audit(transaction, { at: clock(), event, actor: 'user', accountId, detail });
    await transaction.run(receipt.statement({ event, secret }));
    await watch.store();
    return { result: { event, secret }, watch };
  }

  const { result, watch } = await withSessionsAccount(database, session, once).catch(
    (error: unknown) => {
      const isOver = error instanceof Problem && error.kind === 'login-gone';
      throw isOver ? new UnsavedForm(error.message) : error;
    },
  );
  await watch?.send();
  return result;
}
