import { sql, type Queries } from '../../platform/database.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';
import { lockAccounts, record, type Operation } from '../operation.ts';
import { closeConflictsWithin } from './conflicts.ts';

/** What a merge does to the account that ends. Services never see its identifiers again. */
export interface MergeEffects {
  /** These move. */
  identities: number;
  factors: number;
  /** These are lost: their hashes are bound to the account. */
  recoveryCodes: number;
  sessions: number;
  importedIdentifiers: number;
  /** Whether it has a number other than the one that the merged account will have. */
  losesPhone: boolean;
}

/** A number fills a gap, but undoes no removal, and home's word does not count after a factor. */
const TAKES_PHONE = sql`
  kept.phone IS NULL AND kept.phone_set_by IS NULL
  AND NOT (kept.had_factor AND ended.phone_set_by IS NOT DISTINCT FROM 'home')`;

/** Changes nothing, so that a page can say beforehand what will be lost. */
export async function mergeEffects(
  queries: Queries,
  from: string,
  into: string,
  now: number,
): Promise<MergeEffects> {
  const effects = await queries.first<MergeEffects>(sql`
    SELECT (SELECT count(*) FROM identities WHERE account_id = ended.id) AS identities,
           (SELECT count(*) FROM factors WHERE account_id = ended.id) AS factors,
           (SELECT count(*) FROM recovery_codes WHERE account_id = ended.id) AS "recoveryCodes",
           (SELECT count(*) FROM sessions
            WHERE account_id = ended.id AND expires_at > ${new Date(now)}) AS sessions,
           (SELECT count(*) FROM imported_identifiers WHERE account_id = ended.id) AS "importedIdentifiers",
           ended.phone IS NOT NULL AND ended.phone IS DISTINCT FROM kept.phone
             AND NOT (${TAKES_PHONE}) AS "losesPhone"
    FROM accounts AS ended, accounts AS kept WHERE ended.id = ${from} AND kept.id = ${into}`);
  if (!effects) throw new Error('One of the two accounts no longer exists.');
  return effects;
}

/** Makes one account of two. The caller has made sure that both are the same person's. */
export async function mergeAccounts(
  operation: Operation,
  sealer: Sealer,
  { from, into }: { from: string; into: string },
): Promise<MergeEffects> {
  const { transaction, at } = operation;
  if (from === into) throw new Error('Both name the same account, so there is nothing to merge.');
  await lockAccounts(transaction, from, into);
  const effects = await mergeEffects(transaction, from, into, at);
  await moveFactors(transaction, sealer, from, into);
  await mergeThrottles(transaction, from, into);
  await absorbAccount(operation, from, into);
  await closeConflictsWithin(transaction, into);
  return effects;
}

async function moveFactors(
  transaction: Queries,
  sealer: Sealer,
  from: string,
  into: string,
): Promise<void> {
  const factors = await transaction.all<{ id: string; kind: string; sealed: string | null }>(sql`
    SELECT id, kind, sealed_secret AS sealed FROM factors WHERE account_id = ${from} FOR UPDATE`);
  for (const { id, kind, sealed } of factors) {
    const resealed =
      sealed && sealer.seal(sealer.open(sealed, `${kind} ${from}`), `${kind} ${into}`);
    await transaction.run(sql`
      UPDATE factors SET account_id = ${into}, sealed_secret = ${resealed} WHERE id = ${id}`);
  }
}

/** The wrong codes and locks of both count: a merge buys no guesses. */
async function mergeThrottles(transaction: Queries, from: string, into: string): Promise<void> {
  await transaction.run(sql`
    INSERT INTO throttles (account_id, failures_in_a_row, recent_failures, locked, locked_factors)
    SELECT ${into}, failures_in_a_row, recent_failures, locked, locked_factors
    FROM throttles WHERE account_id = ${from}
    ON CONFLICT (account_id) DO UPDATE
    SET failures_in_a_row = greatest(throttles.failures_in_a_row, excluded.failures_in_a_row),
        recent_failures = (
          SELECT coalesce(jsonb_agg(at ORDER BY at), '[]')
          FROM jsonb_array_elements(throttles.recent_failures || excluded.recent_failures) AS at),
        locked = throttles.locked OR excluded.locked,
        locked_factors = throttles.locked_factors || excluded.locked_factors`);
}

/** The part of a merge that an account without factors needs. Its sessions and tokens end with it. */
export async function absorbAccount(
  operation: Operation,
  from: string,
  into: string,
): Promise<void> {
  const { transaction } = operation;
  await transaction.run(sql`
    WITH identities AS (
      UPDATE identities SET account_id = ${into}, placeholder = false
      WHERE account_id IN (${from}, ${into})
    ), names AS (
      UPDATE names_at_services SET account_id = ${into} WHERE account_id = ${from}
    ), earlier AS (
      UPDATE merged_accounts SET account_id = ${into} WHERE account_id = ${from}
    ), pairwise AS (
      UPDATE pairwise_identifiers SET account_id = ${into} WHERE account_id = ${from}
    ), code AS (
      INSERT INTO activation_codes (account_id, code_hash, expires_at)
      SELECT ${into}, code_hash, expires_at FROM activation_codes WHERE account_id = ${from}
      ON CONFLICT DO NOTHING
    )
    UPDATE accounts AS kept
    SET had_factor = kept.had_factor OR ended.had_factor,
        was_reset = kept.was_reset OR ended.was_reset,
        home_mfa_on = greatest(kept.home_mfa_on, ended.home_mfa_on),
        suspended_at = least(kept.suspended_at, ended.suspended_at),
        entitled_staff = kept.entitled_staff OR ended.entitled_staff,
        language = coalesce(kept.language, ended.language),
        phone = CASE WHEN ${TAKES_PHONE} THEN ended.phone ELSE kept.phone END,
        phone_set_by = CASE WHEN ${TAKES_PHONE} THEN ended.phone_set_by ELSE kept.phone_set_by END
    FROM accounts AS ended WHERE kept.id = ${into} AND ended.id = ${from}`);
  const ended = await transaction.run(sql`
    WITH ended AS (DELETE FROM accounts WHERE id = ${from} RETURNING id),
         imported AS (
           INSERT INTO merged_identifiers (merged_id, service, value)
           SELECT account_id, service, value FROM imported_identifiers WHERE account_id = ${from})
    INSERT INTO merged_accounts (id, account_id) SELECT id, ${into} FROM ended`);
  if (ended === 0) return;
  await shutGateIfEnrolled(transaction, into);
  await record(operation, from, 'merged-into', { into });
  await record(operation, into, 'account-merged', { from });
}

async function shutGateIfEnrolled(transaction: Queries, id: string): Promise<void> {
  if (!(await transaction.run(sql`SELECT FROM factors WHERE account_id = ${id}`))) return;
  await transaction.run(sql`
    WITH no_activation AS (DELETE FROM activation_codes WHERE account_id = ${id})
    DELETE FROM sms_codes WHERE account_id = ${id} AND purpose = 'gate'`);
}

/** The account that this one became part of, if it did. */
export async function mergedInto(queries: Queries, id: string): Promise<string | undefined> {
  const merged = await queries.first<{ accountId: string }>(sql`
    SELECT account_id AS "accountId" FROM merged_accounts WHERE id = ${id}`);
  return merged?.accountId;
}
