import { sql, type Queries } from '../platform/database.ts';
import { auditStatement } from './audit.ts';

/**
 * Gives an account the directory's number, unless the user or the help desk has set or removed one.
 * Null takes back only a number that the directory gave. A code sent to a former number is void.
 */
export async function takePhoneFromDirectory(
  queries: Queries,
  accountId: string,
  phone: string | null,
  at: number,
): Promise<void> {
  const replaceable =
    phone === null
      ? sql`phone_set_by = 'directory'`
      : // A number that nobody is known to have set is from version 0.1, and may be the help desk's.
        sql`phone_set_by IN ('home', 'import', 'directory') OR (phone_set_by IS NULL AND phone IS NULL)`;
  const event = phone === null ? 'phone-removed' : 'phone-set';
  await queries.run(sql`
    WITH changed AS (
      UPDATE accounts SET phone = ${phone}, phone_set_by = 'directory'
      WHERE id = ${accountId} AND phone IS DISTINCT FROM ${phone} AND (${replaceable})
      RETURNING id
    ), voided AS (
      DELETE FROM sms_codes USING changed WHERE account_id = changed.id
    )
    ${auditStatement({ at, event, actor: 'directory', accountId, detail: {} })}
    FROM changed`);
}
