import { sql } from '../../../platform/database.ts';
import { holderOf } from '../../at-services/imported-identifiers.ts';
import { countOf, keepAs, NEW_ID, type Import } from '../staging.ts';
import { forbidClashes, forbidChangesInUse, forbidContradictions } from './clashes.ts';

export interface AccountOptions {
  scope: string;
  /** Even an identifier that services may have been given. */
  replaceIdentifiers: boolean;
  dryRun: boolean;
}

export interface AccountCounts {
  people: number;
  added: number;
  changed: number;
  unchanged: number;
  /** Per-service subjects that are new or changed. */
  subjects: number;
  /** Numbers of the file that were not taken, since the user or the help desk has set another. */
  phonesKept: number;
}

/** Works out what the staged rows change, in temporary tables. Adds what forbids it to the faults. */
export async function planAccounts(run: Import, options: AccountOptions): Promise<AccountCounts> {
  const { transaction } = run;
  await transaction.run(sql`ANALYZE account_rows`);
  await forbidContradictions(run);
  await planPeople(run, options.scope);
  await planIdentities(run);
  await planIdentifiers(run);
  await planPhones(run);
  await forbidClashes(run, options.scope);
  if (!options.replaceIdentifiers) await forbidChangesInUse(run, options);

  const people = await countOf(transaction, sql`SELECT FROM people`);
  const added = await countOf(transaction, sql`SELECT FROM people WHERE is_new`);
  const changed = await countOf(transaction, CHANGED_ACCOUNTS);
  return {
    people,
    added,
    changed,
    unchanged: people - added - changed,
    subjects: await countOf(transaction, sql`SELECT FROM new_identifiers WHERE service <> ''`),
    phonesKept: await countOf(transaction, sql`SELECT FROM new_phones WHERE NOT taken`),
  };
}

export const CHANGED_ACCOUNTS = sql`
  SELECT account_id FROM new_identities WHERE NOT is_new
  UNION SELECT account_id FROM new_identifiers WHERE NOT is_new
  UNION SELECT account_id FROM new_phones WHERE taken AND NOT is_new`;

/** One row for each `id`. Its `holder` is the account that has it already, imported or as its own. */
function planPeople({ transaction }: Import, scope: string): Promise<void> {
  return keepAs(
    transaction,
    sql`people`,
    sql`
      SELECT given.*, holder, coalesce(found, holder, ${NEW_ID}) AS account_id,
             coalesce(found, holder) IS NULL AS is_new
      FROM (SELECT id, id_key, min(position) AS position, min(found) AS found, min(phone) AS phone,
                   (array_agg(place ORDER BY position))[1] AS place, count(name) > 0 AS has_user
            FROM account_rows GROUP BY id, id_key) AS given,
           LATERAL (SELECT coalesce(
             (SELECT account_id FROM (${holderOf(sql`id_key`, sql`''`, scope)}) AS imported),
             (SELECT id FROM accounts WHERE id = id_key COLLATE "default"),
             (SELECT account_id FROM merged_accounts WHERE id = id_key COLLATE "default")
           ) AS holder OFFSET 0) AS stored`,
  );
}

/** Each new name is an identity. Two that turn out to be one login's become one at that login. */
function planIdentities({ transaction }: Import): Promise<void> {
  return keepAs(
    transaction,
    sql`new_identities`,
    sql`
      SELECT ${NEW_ID} AS identity_id, * FROM (
        SELECT DISTINCT ON (expected_name, home)
               given.position, given.place, id, home, name, expected_name, account_id, is_new
        FROM account_rows AS given JOIN people USING (id)
        WHERE name IS NOT NULL AND given.found IS NULL
        ORDER BY expected_name, home, given.position) AS names`,
  );
}

function planIdentifiers({ transaction }: Import): Promise<void> {
  return keepAs(
    transaction,
    sql`new_identifiers`,
    sql`
      SELECT wanted.*, stored.value AS former
      FROM (SELECT position, place, account_id, is_new, '' AS service, id AS value, id_key AS key
            FROM people
            UNION ALL (
              SELECT DISTINCT ON (id, service)
                     given.position, given.place, account_id, is_new, service, subject, subject_key
              FROM account_rows AS given JOIN people USING (id) WHERE service IS NOT NULL
              ORDER BY id, service, given.position)) AS wanted
      LEFT JOIN imported_identifiers AS stored USING (account_id, service)
      WHERE stored.value IS DISTINCT FROM wanted.value`,
  );
}

/** A repeated import must not undo what the user or the help desk has done to a number since. */
function planPhones({ transaction }: Import): Promise<void> {
  return keepAs(
    transaction,
    sql`new_phones`,
    sql`
      SELECT account_id, is_new, people.phone,
             coalesce(phone_set_by IN ('home', 'import'), accounts.phone IS NULL) AS taken
      FROM people LEFT JOIN accounts ON accounts.id = account_id
      WHERE people.phone IS NOT NULL AND people.phone IS DISTINCT FROM accounts.phone`,
  );
}
