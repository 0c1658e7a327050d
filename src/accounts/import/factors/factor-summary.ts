import { sql, type Queries, type Sql } from '../../../platform/database.ts';
import { isUnderRpId } from '../../values/rp-id.ts';
import { batchesOf, countOf } from '../staging.ts';

export interface FactorSummary {
  added: { totp: number; passkey: number };
  /** Those made for owners at `--idp` who had none. */
  newAccounts: number;
  stocked: number;
  unchanged: number;
  /** Imported earlier, and since disabled or given a new secret. */
  withdrawn: number;
  /** By reason. */
  skipped: Record<string, number>;
  /** The owners who had a factor, and have none in Stile. */
  leftWithoutFactor: string[];
  /** Passkeys that a browser would not use at Stile's host. */
  foreignPasskeys: { rpId: string; owners: string[] }[];
}

export const NEEDED_NEWCOMERS = sql`
  SELECT * FROM newcomers WHERE EXISTS (
    SELECT FROM tokens WHERE account_id = newcomers.account_id AND action = 'add')`;

/** What the plan of `planFactors` comes to. Ask before it is carried out. */
export async function summarise(transaction: Queries, host: string): Promise<FactorSummary> {
  const groups = await transaction.all<{ action: string; count: number }>(sql`
    SELECT CASE action WHEN 'add' THEN kind ELSE action END AS action, count(*)
    FROM tokens GROUP BY 1 ORDER BY 1`);
  const counts = Object.fromEntries(groups.map(({ action, count }) => [action, count]));
  const { totp = 0, passkey = 0, stock = 0, keep = 0, ...skipped } = counts;
  return {
    added: { totp, passkey },
    newAccounts: await countOf(transaction, NEEDED_NEWCOMERS),
    stocked: stock,
    unchanged: keep,
    withdrawn: await countOf(transaction, sql`SELECT FROM withdrawn`),
    skipped,
    leftWithoutFactor: await ownersIn(transaction, LEFT_WITHOUT_FACTOR),
    foreignPasskeys: await foreignPasskeys(transaction, host),
  };
}

/** An enrolment that was never finished was no factor, unless it took the place of one. */
const LEFT_WITHOUT_FACTOR = sql`
  SELECT min(owner) AS owner, min(position) AS position FROM tokens AS lost
  WHERE owner IS NOT NULL AND action NOT IN ('add', 'keep', 'other-realm')
    AND (action <> 'unfinished' OR serial IN (SELECT serial FROM withdrawn))
    AND NOT EXISTS (SELECT FROM tokens WHERE account_id = lost.account_id AND action = 'add')
    AND NOT EXISTS (SELECT FROM factors LEFT JOIN withdrawn USING (id)
                    WHERE factors.account_id = lost.account_id AND withdrawn.id IS NULL)
  GROUP BY coalesce(account_id COLLATE "C", id_key)`;

async function foreignPasskeys(
  transaction: Queries,
  host: string,
): Promise<FactorSummary['foreignPasskeys']> {
  const passkeys = sql`
    SELECT position, owner, credential ->> 'rpId' AS rp_id FROM tokens
    WHERE kind = 'passkey' AND action IN ('add', 'keep') AND owner IS NOT NULL`;
  const rpIds = await transaction.all<{ rpId: string }>(
    sql`SELECT DISTINCT rp_id AS "rpId" FROM (${passkeys}) AS passkeys ORDER BY 1`,
  );
  const found = [];
  for (const { rpId } of rpIds.filter(({ rpId }) => !isUnderRpId(host, rpId))) {
    const its = sql`
      SELECT owner, min(position) AS position FROM (${passkeys}) AS passkeys
      WHERE rp_id = ${rpId} GROUP BY owner`;
    found.push({ rpId, owners: await ownersIn(transaction, its) });
  }
  return found;
}

async function ownersIn(transaction: Queries, query: Sql): Promise<string[]> {
  const owners: string[] = [];
  const ordered = sql`SELECT owner FROM (${query}) AS owners ORDER BY position`;
  for await (const batch of batchesOf<{ owner: string }>(transaction, ordered)) {
    owners.push(...batch.map(({ owner }) => owner));
  }
  return owners;
}
