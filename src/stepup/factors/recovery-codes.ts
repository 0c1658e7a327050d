import { hashWrittenCode, newWrittenCode } from '../../accounts/values/codes.ts';
import { sql, type Queries } from '../../platform/database.ts';

const COUNT = 10;

/** Replaces the account's codes. Only their hashes are kept. */
export async function renewRecoveryCodes(queries: Queries, accountId: string): Promise<string[]> {
  const codes = Array.from({ length: COUNT }, newWrittenCode);
  const hashes = codes.map((code) => hashWrittenCode(accountId, code));
  await queries.run(sql`
    WITH old AS (DELETE FROM recovery_codes WHERE account_id = ${accountId})
    INSERT INTO recovery_codes (account_id, code_hash) SELECT ${accountId}, unnest(${hashes}::text[])`);
  return codes;
}

/** True once for each code. */
export async function redeemRecoveryCode(
  queries: Queries,
  accountId: string,
  typed: string,
): Promise<boolean> {
  const used = await queries.run(sql`
    DELETE FROM recovery_codes
    WHERE account_id = ${accountId} AND code_hash = ${hashWrittenCode(accountId, typed)}`);
  return used === 1;
}

export function recoveryCodesLeft(queries: Queries, accountId: string): Promise<number> {
  return queries.run(sql`SELECT FROM recovery_codes WHERE account_id = ${accountId}`);
}

/** Whether each of these is an unused code of the account. */
export async function areRecoveryCodes(
  queries: Queries,
  accountId: string,
  codes: string[],
): Promise<boolean> {
  const hashes = codes.map((code) => hashWrittenCode(accountId, code));
  const unused = await queries.run(sql`
    SELECT FROM recovery_codes WHERE account_id = ${accountId} AND code_hash = ANY (${hashes})`);
  return unused === codes.length;
}
