import { sql } from '../../../platform/database.ts';
import { setPhones } from '../../changes.ts';
import { auditEach, batchesOf, type Import } from '../staging.ts';
import { CHANGED_ACCOUNTS } from './plan-accounts.ts';

/** Carries out what `planAccounts` has worked out. */
export async function storeAccounts(run: Import): Promise<void> {
  const { transaction } = run;
  const at = new Date(run.at);

  run.announce('Writing accounts');
  await transaction.run(sql`
    INSERT INTO accounts (id, created_at, phone, phone_set_by)
    SELECT account_id, ${at}, phone, CASE WHEN phone IS NOT NULL THEN 'import' END
    FROM people WHERE is_new ORDER BY account_id`);

  run.announce('Writing identities');
  await transaction.run(sql`
    INSERT INTO identities (id, account_id, home, created_at)
    SELECT identity_id, account_id, home, ${at} FROM new_identities ORDER BY account_id`);
  await transaction.run(sql`
    INSERT INTO identifiers (home, value, kind, identity_id)
    SELECT home, expected_name, 'expected', identity_id FROM new_identities`);

  run.announce('Writing identifiers');
  await transaction.run(sql`
    INSERT INTO imported_identifiers (account_id, service, value)
    SELECT account_id, service, value FROM new_identifiers ORDER BY account_id
    ON CONFLICT (account_id, service) DO UPDATE SET value = excluded.value`);
  await auditChanges(run);

  // Or a login could absorb the account into another, and its identifiers would be lost.
  await transaction.run(sql`
    UPDATE identities SET placeholder = false
    WHERE placeholder AND account_id IN (${CHANGED_ACCOUNTS})`);
  const phones = batchesOf<{ accountId: string; phone: string }>(
    transaction,
    sql`SELECT account_id AS "accountId", phone FROM new_phones WHERE taken AND NOT is_new`,
  );
  for await (const batch of phones) await setPhones(run, batch, 'import');
}

async function auditChanges(run: Import): Promise<void> {
  await auditEach(
    run,
    'account-imported',
    sql`
      SELECT account_id, json_build_object('id', id, 'withPhone', phone IS NOT NULL) AS detail
      FROM people WHERE is_new`,
  );
  await auditEach(
    run,
    'identity-added',
    sql`
      SELECT account_id, json_build_object('home', home, 'via', 'import') AS detail
      FROM new_identities WHERE NOT is_new`,
  );
  await auditEach(
    run,
    'identifier-imported',
    sql`
      SELECT account_id, json_strip_nulls(json_build_object(
               'service', nullif(service, ''), 'value', value, 'formerly', former)) AS detail
      FROM new_identifiers WHERE NOT is_new`,
  );
}
