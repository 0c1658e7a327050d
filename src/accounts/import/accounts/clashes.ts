import { empty, sql } from '../../../platform/database.ts';
import { holderOf } from '../../at-services/imported-identifiers.ts';
import { quoted } from '../faults.ts';
import { disagreeing, forbid, type Import } from '../staging.ts';

interface Staged {
  place: string;
  id: string;
  name: string;
  subject: string;
  phone: string;
}

type Pair = Staged & { earlier: Staged };

const ROWS = sql`account_rows`;

/** Between the rows of the input. */
export async function forbidContradictions(run: Import): Promise<void> {
  await forbid<Pair>(
    run,
    disagreeing(ROWS, sql`coalesce(found COLLATE "C", home || ' ' || expected_name)`, sql`id`),
    ({ id, name, earlier }) =>
      `the user${quoted(name)} has two ids:${quoted(id)} here, and${quoted(earlier.id)} on ${earlier.place}`,
  );
  await forbid<Pair>(
    run,
    disagreeing(ROWS, sql`id_key`, sql`id`),
    ({ id, earlier }) =>
      `the id${quoted(id)} differs only in case or scope from${quoted(earlier.id)} on ${earlier.place}`,
  );
  await forbid<Pair>(
    run,
    disagreeing(ROWS, sql`id`, sql`found`),
    ({ id, name, earlier }) =>
      `the user${quoted(name)} and${quoted(earlier.name)} on ${earlier.place} share the id${quoted(id)}, but have two accounts in Stile; if they are one person, run \`stile user merge\``,
  );
  await forbid<Pair>(
    run,
    disagreeing(ROWS, sql`id`, sql`phone`),
    ({ id, phone, earlier }) =>
      `the id${quoted(id)} has two numbers: ${phone} here, and ${earlier.phone} on ${earlier.place}`,
  );
  await forbid<Pair>(
    run,
    disagreeing(ROWS, sql`id, service`, sql`subject`),
    ({ id, subject, earlier }) =>
      `the id${quoted(id)} has two subjects at one service:${quoted(subject)} here, and${quoted(earlier.subject)} on ${earlier.place}`,
  );
  await forbid<Pair>(
    run,
    disagreeing(ROWS, sql`subject_key, service`, sql`id`),
    ({ subject, earlier }) =>
      `the subject${quoted(subject)} is another person's at that service, on ${earlier.place}`,
  );
}

/** With what is stored. No service may come to take one person for another. */
export async function forbidClashes(run: Import, scope: string): Promise<void> {
  await forbid<Staged>(
    run,
    sql`SELECT * FROM people WHERE is_new AND NOT has_user`,
    ({ id }) => `the id${quoted(id)} has no user: no row names one, and none was imported before`,
  );
  await forbid<Staged & { holder: string }>(
    run,
    sql`SELECT * FROM people WHERE found <> holder`,
    ({ id, holder }) =>
      `the id${quoted(id)} belongs to another account than its user does: ${holder}@${scope}`,
  );
  // A second home may come in a later file, but a second name at one home is likelier a mistake.
  await forbid<Staged>(
    run,
    sql`
      SELECT * FROM new_identities AS added
      WHERE NOT is_new
        AND EXISTS (SELECT FROM identities WHERE (account_id, home) = (added.account_id, added.home))
        AND NOT EXISTS (SELECT FROM account_rows WHERE (found, home) = (account_id, added.home))`,
    ({ id, name }) =>
      `the id${quoted(id)} belongs to another user of that home than${quoted(name)}; if they are one person, list both`,
  );
  await forbid<{ value: string; holder: string }>(
    run,
    sql`
      SELECT position, place, added.value, taken.account_id AS holder
      FROM new_identifiers AS added,
           LATERAL (${holderOf(sql`added.key`, sql`added.service`, scope)}) AS taken
      WHERE service <> '' AND taken.account_id <> added.account_id`,
    ({ value, holder }) =>
      `the subject${quoted(value)} belongs to another account at that service: ${holder}@${scope}`,
  );
  await forbidSubjectsThatAreIds(run, scope);
}

/** A service gets the `id` of whoever has no subject of their own there. */
function forbidSubjectsThatAreIds(run: Import, scope: string): Promise<void> {
  const suffix = `@${scope.toLowerCase()}`;
  return forbid<{ value: string }>(
    run,
    sql`
      WITH known AS (
        SELECT position, place, account_id, service, value, key FROM new_identifiers
        UNION ALL
        SELECT NULL, NULL, account_id, service, value,
               CASE WHEN right(lowered, ${suffix.length}) = ${suffix}
                    THEN left(lowered, ${-suffix.length}) ELSE lowered END
        FROM imported_identifiers, lower(value COLLATE "C") AS lowered
      )
      SELECT coalesce(own.position, shared.position) AS position,
             coalesce(own.place, shared.place) AS place, own.value
      FROM known AS own JOIN known AS shared USING (key)
      WHERE own.service <> '' AND shared.service = '' AND own.account_id <> shared.account_id
        AND coalesce(own.position, shared.position) IS NOT NULL
        AND NOT EXISTS (SELECT FROM known WHERE (account_id, service) = (shared.account_id, own.service))`,
    ({ value }) =>
      `a service would know two people as${quoted(value)}: it is one's subject there, and the other's id`,
  );
}

/** Whoever has logged in may have given a service the identifier that they have now. */
export async function forbidChangesInUse(
  run: Import,
  { scope, dryRun }: { scope: string; dryRun: boolean },
): Promise<void> {
  // A first login waits from here on, and so cannot slip in between the check and the change.
  await run.transaction.run(sql`
    SELECT count(*) FROM (
      SELECT FROM accounts WHERE id IN (SELECT account_id FROM new_identifiers WHERE NOT is_new)
      ORDER BY id ${dryRun ? empty : sql`FOR NO KEY UPDATE`}) AS locked`);
  await forbid<{ service: string; value: string; present: string | null }>(
    run,
    sql`
      SELECT * FROM new_identifiers AS added, coalesce(
        former, CASE service WHEN '' THEN account_id || ${`@${scope}`} END) AS present
      WHERE NOT is_new AND value IS DISTINCT FROM present AND EXISTS (
        SELECT FROM identities WHERE account_id = added.account_id AND last_seen_on IS NOT NULL)`,
    ({ service, value, present }) => {
      const replaced = present === null ? " Stile's own" : quoted(present);
      return `the ${service ? 'subject' : 'id'}${quoted(value)} would replace${replaced}, with which this person has logged in; if that is meant, give --replace-identifiers`;
    },
  );
}
