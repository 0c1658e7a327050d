import { audit } from '../accounts/audit/audit.ts';
import { circumstances } from '../accounts/audit/failures.ts';
import { sql, type Queries } from '../platform/database.ts';
import { currentReference } from '../platform/reference.ts';
import type { StepUpParts } from './parts.ts';

/** What a user may ring the help desk about, though it is no error. */
type Happening =
  'enrolment-impossible' | 'link-impossible' | 'form-not-saved' | 'sms-sent' | 'sms-not-sent';

/** Writes a log line and an audit row. Resolves to the reference that finds both. */
export async function noteForHelpDesk(
  { database, clock, log }: StepUpParts,
  accountId: string,
  event: Happening,
  facts: Record<string, unknown>,
): Promise<string | undefined> {
  const detail = { ...circumstances(), ...facts };
  log.info({ account: accountId, ...detail }, event.replaceAll('-', ' '));
  await audit(database, { at: clock(), event, actor: 'user', accountId, detail });
  return currentReference();
}

/** The reference of the latest try at texting the account a code. */
export async function lastTextReference(
  queries: Queries,
  accountId: string,
): Promise<string | undefined> {
  const row = await queries.first<{ reference: string }>(sql`
    SELECT reference FROM audit
    WHERE account_id = ${accountId} AND event IN ('sms-sent', 'sms-not-sent')
    ORDER BY at DESC, id DESC LIMIT 1`);
  return row?.reference;
}
