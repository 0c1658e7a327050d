import { sql } from '../../../platform/database.ts';
import { holderOf } from '../../at-services/imported-identifiers.ts';
import { quoted } from '../faults.ts';
import { disagreeing, forbid, keepAs, NEW_ID, type Import } from '../staging.ts';
import type { FactorOptions } from './options.ts';

/** Works out what the staged tokens change, in temporary tables. Adds what forbids it to the faults. */
export async function planFactors(run: Import, options: FactorOptions): Promise<void> {
  await run.transaction.run(sql`ANALYZE token_rows`);
  await planNewcomers(run);
  await planTokens(run, options.scope);
  await planWithdrawals(run);
  await forbidClashes(run, options);
}

/** The users at `--idp` who have no account. Only those who get a factor are given one. */
function planNewcomers({ transaction }: Import): Promise<void> {
  return keepAs(
    transaction,
    sql`newcomers`,
    sql`
      SELECT expected_name, ${NEW_ID} AS account_id FROM token_rows
      WHERE expected_name IS NOT NULL AND found IS NULL GROUP BY expected_name`,
  );
}

/** Each token's `action` is 'add', 'stock', 'keep', or else the reason why it is skipped. */
function planTokens({ transaction }: Import, scope: string): Promise<void> {
  return keepAs(
    transaction,
    sql`tokens`,
    sql`
      WITH owned AS (
        SELECT given.*, coalesce(
          given.found, newcomers.account_id, people.account_id,
          (SELECT account_id FROM (${holderOf(sql`given.id_key`, sql`''`, scope)}) AS imported)
        ) AS account_id,
        row_number() OVER (PARTITION BY given.id ORDER BY owner IS NULL, given.position) AS copy
        FROM token_rows AS given LEFT JOIN newcomers USING (expected_name) LEFT JOIN people USING (id_key)
      )
      SELECT owned.*, factors.account_id AS holder, known.sealed_secret IS NOT NULL AS in_stock,
             CASE WHEN skipped IS NOT NULL THEN skipped
                  WHEN copy > 1 THEN 'duplicate'
                  WHEN factors.id IS NOT NULL THEN 'keep'
                  WHEN known.id IS NOT NULL AND known.sealed_secret IS NULL THEN 'removed'
                  WHEN owned.account_id IS NOT NULL THEN 'add'
                  WHEN of_keycloak THEN 'no-home'
                  WHEN owner IS NOT NULL THEN 'unknown-owner'
                  WHEN owned.kind = 'passkey' THEN 'no-owner'
                  WHEN known.id IS NOT NULL THEN 'keep'
                  ELSE 'stock' END AS action
      FROM owned LEFT JOIN factors USING (id) LEFT JOIN imported_tokens AS known USING (id)`,
  );
}

/** A token that was imported, and has since been disabled or given a new secret, may be in other hands. */
function planWithdrawals({ transaction }: Import): Promise<void> {
  return keepAs(
    transaction,
    sql`withdrawn`,
    sql`
      SELECT DISTINCT factors.id, account_id, factors.kind, factors.name, serial
      FROM factors JOIN imported_tokens USING (id) JOIN tokens USING (serial, account_id)
      WHERE action IN ('add', 'disabled', 'expired', 'unfinished')
        AND NOT EXISTS (SELECT FROM token_rows WHERE id = factors.id)`,
  );
}

interface Planned {
  place: string;
  serial: string;
  owner: string;
}

type Pair = Planned & { earlier: Planned };

async function forbidClashes(run: Import, options: FactorOptions): Promise<void> {
  if (!options.skipUnknownOwners) {
    await forbid<Planned>(
      run,
      sql`SELECT * FROM tokens WHERE action = 'unknown-owner'`,
      ({ owner }) =>
        `the owner${quoted(owner)} is no imported id; run \`stile import accounts\` first, or give --idp or --skip-unknown-owners`,
    );
  }
  const repeated = sql`(
    SELECT position, place, id, serial, owner, account_id FROM tokens
    WHERE id IN (SELECT id FROM tokens WHERE action = 'duplicate'))`;
  await forbid<Pair>(
    run,
    disagreeing(repeated, sql`id`, sql`account_id`),
    ({ serial, owner, earlier }) =>
      `the token${quoted(serial)} has two owners:${quoted(owner)} here, and${quoted(earlier.owner)} on ${earlier.place}`,
  );
  await forbid<Planned & { holder: string }>(
    run,
    sql`SELECT * FROM tokens WHERE holder <> account_id`,
    ({ serial, owner, holder }) =>
      `the token${quoted(serial)} belongs to another account than that of${quoted(owner)}: ${holder}@${options.scope}`,
  );
  // The serial is all that the help desk has to go by.
  await forbid<Pair>(
    run,
    disagreeing(sql`(SELECT * FROM tokens WHERE action = 'stock')`, sql`serial`, sql`id`),
    ({ serial, earlier }) =>
      `the serial${quoted(serial)} is also that of another token, on ${earlier.place}`,
  );
  await forbid<Planned>(
    run,
    sql`
      SELECT * FROM tokens WHERE action = 'stock' AND EXISTS (
        SELECT FROM imported_tokens WHERE serial = tokens.serial AND sealed_secret IS NOT NULL)`,
    ({ serial }) =>
      `another token in stock has the serial${quoted(serial)}; \`stile token forget\` removes that one`,
  );
}
