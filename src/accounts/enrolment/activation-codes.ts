import { sql, type Queries } from '../../platform/database.ts';
import { hashWrittenCode, newWrittenCode } from '../values/codes.ts';
import { ACTIVATION_CODE_LIFETIME } from '../lifetimes.ts';

/** Not bound to the account ID: a code moves along when an expected account is merged. */
function hashOf(code: string): string {
  return hashWrittenCode('activation', code);
}

/** Lets its holder set up a first factor. A new code replaces the account's earlier one. */
export async function issueActivationCode(
  queries: Queries,
  accountId: string,
  now: number,
): Promise<{ code: string; expiresAt: number }> {
  const code = newWrittenCode();
  const expiresAt = now + ACTIVATION_CODE_LIFETIME;
  await queries.run(sql`
    INSERT INTO activation_codes (account_id, code_hash, expires_at)
    VALUES (${accountId}, ${hashOf(code)}, ${new Date(expiresAt)})
    ON CONFLICT (account_id)
    DO UPDATE SET code_hash = excluded.code_hash, expires_at = excluded.expires_at`);
  return { code, expiresAt };
}

/** The account's code, if that is what was typed. Only a stored factor uses it up. */
export function findActivationCode(
  queries: Queries,
  accountId: string,
  typed: string,
  now: number,
): Promise<{ hash: string; expiresAt: number } | undefined> {
  return queries.first(sql`
    SELECT code_hash AS hash, expires_at AS "expiresAt" FROM activation_codes
    WHERE account_id = ${accountId} AND code_hash = ${hashOf(typed)}
      AND expires_at > ${new Date(now)}`);
}
