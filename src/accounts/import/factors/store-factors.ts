import { sql } from '../../../platform/database.ts';
import { expectPeople, type Newcomer } from '../../search/find-accounts.ts';
import { auditEach, batchesOf, countOf, type Import } from '../staging.ts';
import { giveTokens, type Gift } from '../stock.ts';
import { NEEDED_NEWCOMERS } from './factor-summary.ts';
import type { FactorOptions } from './options.ts';

/** Carries out what `planFactors` has worked out. What logins also write to comes last. */
export async function storeFactors(run: Import, { home, sealer }: FactorOptions): Promise<void> {
  const { transaction, at } = run;
  if (home) {
    run.announce('Writing accounts');
    const newcomers = batchesOf<Newcomer>(
      transaction,
      sql`SELECT account_id AS "accountId", expected_name AS name
          FROM (${NEEDED_NEWCOMERS}) AS needed ORDER BY account_id`,
    );
    for await (const batch of newcomers) await expectPeople(transaction, home, batch, at);
  }

  // A token that has an owner is remembered without its secret.
  await transaction.run(sql`
    INSERT INTO imported_tokens (id, serial, sealed_secret, totp, counter)
    SELECT id, serial, sealed_secret, totp, counter FROM tokens WHERE action = 'stock'
    UNION ALL
    SELECT id, serial, NULL, NULL, NULL FROM tokens WHERE action = 'add' AND NOT in_stock
    ORDER BY id`);
  await takeFromStock(run);

  const added = sql`FROM tokens WHERE action = 'add'`;
  const total = await countOf(transaction, sql`SELECT ${added}`);
  let done = 0;
  const gifts = batchesOf<Gift>(
    transaction,
    sql`SELECT id, account_id, serial, kind, name, sealed_secret, totp, credential, counter
        ${added} ORDER BY account_id`,
  );
  for await (const batch of gifts) {
    await giveTokens(run, sealer, batch, 'import');
    run.progress('Wrote', (done += batch.length), total);
  }
  await withdraw(run);
  await catchUp(run);
}

/** What the stock has learnt of a token's clock, through a resynchronisation, goes with it. */
async function takeFromStock({ transaction }: Import): Promise<void> {
  await transaction.run(sql`
    UPDATE tokens SET totp = stock.totp, counter = stock.counter FROM imported_tokens AS stock
    WHERE action = 'add' AND in_stock AND stock.id = tokens.id AND stock.counter > tokens.counter`);
  await transaction.run(sql`
    UPDATE imported_tokens AS stock SET sealed_secret = NULL, totp = NULL, counter = NULL
    FROM tokens WHERE action = 'add' AND in_stock AND stock.id = tokens.id`);
}

/** It is forgotten too, so that it comes back if the source enables it again. */
async function withdraw(run: Import): Promise<void> {
  await run.transaction.run(sql`
    WITH forgotten AS (DELETE FROM imported_tokens WHERE id IN (SELECT id FROM withdrawn))
    DELETE FROM factors WHERE id IN (SELECT id FROM withdrawn)`);
  await auditEach(
    run,
    'factor-removed',
    sql`
      SELECT account_id,
             json_build_object('kind', kind, 'name', name, 'serial', serial, 'via', 'import') AS detail
      FROM withdrawn`,
  );
}

/** A token that has been used at the source since the last import: its step stays used. */
async function catchUp({ transaction }: Import): Promise<void> {
  for (const table of [sql`factors`, sql`imported_tokens`]) {
    await transaction.run(sql`
      UPDATE ${table} AS stored SET counter = tokens.counter, totp = tokens.totp FROM tokens
      WHERE action = 'keep' AND stored.id = tokens.id AND stored.counter < tokens.counter`);
  }
}
