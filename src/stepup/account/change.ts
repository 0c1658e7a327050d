import { audit } from '../../accounts/audit.ts';
import type { Queries } from '../../platform/database.ts';
import { withSessionsAccount } from '../account-lock.ts';
import { isFault, type Fault } from '../fault.ts';
import { notify } from '../sms/notices.ts';
import { phoneOf } from '../sms/phones.ts';
import type { AccountParts, Visit } from './access.ts';

/** Makes a change and its audit row in one transaction, then tells the phone as it was before. */
export async function change<Made extends { detail: Record<string, unknown> }>(
  parts: AccountParts,
  { res, session }: Visit,
  event: string,
  make: (transaction: Queries) => Promise<Made | Fault>,
): Promise<Made | Fault> {
  const { accountId } = session;
  const { made, phone } = await withSessionsAccount(
    parts.database,
    session,
    async (transaction) => {
      const phone = await phoneOf(transaction, accountId);
      const made = await make(transaction);
      if (!isFault(made)) {
        const { detail } = made;
        await audit(transaction, { at: parts.clock(), event, actor: 'user', accountId, detail });
      }
      return { made, phone };
    },
  );
  if (!isFault(made) && phone) await notify(parts, res, accountId, event, phone);
  return made;
}
