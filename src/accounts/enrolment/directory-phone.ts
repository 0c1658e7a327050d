import { sql, type Queries, type Sql } from '../../platform/database.ts';
import { auditStatement } from '../audit/audit.ts';

/**
 * Gives an account the directory's number, unless the user or the help desk has set or removed one.
 * Null takes back only a number that the directory gave.
 */
export async function takePhoneFromDirectory(
  queries: Queries,
  accountId: string,
  phone: string | null,
  at: number,
): Promise<void> {
  const event = phone === null ? 'phone-removed' : 'phone-set';
  await queries.run(sql`
    WITH changed AS (
      UPDATE accounts SET phone = ${phone}, phone_set_by = 'directory'
      WHERE id = ${accountId} AND phone IS DISTINCT FROM ${phone} AND (${replaceableBy(phone)})
      RETURNING id
    )
    ${auditStatement({ at, event, actor: 'directory', accountId, detail: {} })}
    FROM changed`);
}

export async function directoryChangesPhone(
  queries: Queries,
  accountId: string,
  phone: string | null,
): Promise<boolean> {
  const changing = await queries.run(sql`
    SELECT FROM accounts
    WHERE id = ${accountId} AND phone IS DISTINCT FROM ${phone} AND (${replaceableBy(phone)})`);
  return changing > 0;
}

/** The number that the account would have after `takePhoneFromDirectory`. */
export async function phoneAfterDirectory(
  queries: Queries,
  accountId: string,
  phone: string | null,
): Promise<string | null> {
  const row = await queries.first<{ phone: string | null }>(sql`
    SELECT CASE WHEN ${replaceableBy(phone)} THEN ${phone} ELSE phone END AS phone
    FROM accounts WHERE id = ${accountId}`);
  return row?.phone ?? null;
}

function replaceableBy(phone: string | null): Sql {
  if (phone === null) return sql`phone_set_by = 'directory'`;
  // A number that nobody is known to have set is from version 0.1, and may be the help desk's.
  return sql`phone_set_by IN ('home', 'import', 'directory') OR (phone_set_by IS NULL AND phone IS NULL)`;
}
