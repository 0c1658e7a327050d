import { sql, type Queries } from '../../platform/database.ts';
import { expectedName, newAccountId } from '../identifiers.ts';

/**
 * The accounts that each name stands for at this home, whatever its kind of identifier.
 * An account that was only expected gives way to one that someone has logged in to.
 */
export async function accountsNamed(
  queries: Queries,
  home: string,
  names: string[],
): Promise<string[][]> {
  // Postgres may know no case beyond ASCII, so it is given both spellings.
  const rows = await queries.all<{ ids: string[] }>(sql`
    SELECT coalesce(found.real, found.expected, '{}') AS ids
    FROM unnest(${names}::text[], ${names.map(expectedName)}::text[])
           WITH ORDINALITY AS given (name, lowered, position),
         LATERAL (
           SELECT array_agg(DISTINCT account_id) FILTER (WHERE kind <> 'expected') AS real,
                  array_agg(DISTINCT account_id) FILTER (WHERE kind = 'expected') AS expected
           FROM identifiers
           WHERE home = ${home} AND lower(value) IN (lower(name), lower(lowered))
             AND (value = name OR strpos(name, '@') > 0)
         ) AS found
    ORDER BY position`);
  return rows.map(({ ids }) => ids);
}

/** Makes other help-desk transactions wait, so that two cannot both expect the same person. */
export async function reserveNames(transaction: Queries, home: string): Promise<void> {
  await transaction.run(sql`SELECT pg_advisory_xact_lock(hashtext(${`expected ${home}`}))`);
}

export interface Newcomer {
  accountId: string;
  name: string;
}

export function newcomer(name: string): Newcomer {
  return { accountId: newAccountId(), name };
}

/** Makes the accounts that these people's first logins will claim. */
export async function expectPeople(
  queries: Queries,
  home: string,
  people: Newcomer[],
  now: number,
): Promise<void> {
  const ids = people.map(({ accountId }) => accountId);
  const names = people.map(({ name }) => expectedName(name));
  await queries.run(sql`
    WITH made AS (
      INSERT INTO accounts (id, home, created_at)
      SELECT id, ${home}, ${new Date(now)} FROM unnest(${ids}::text[]) AS id
    )
    INSERT INTO identifiers (home, value, kind, account_id)
    SELECT ${home}, name, 'expected', id FROM unnest(${ids}::text[], ${names}::text[]) AS person (id, name)`);
}
