import { sql, type Queries } from '../../platform/database.ts';
import { expectedName, newId } from '../identifiers.ts';
import { keysOf, type HomeRules } from '../identities/arrival.ts';

export interface Named {
  accountId: string;
  identityId: string;
}

/**
 * The identities that each name stands for at this home, whatever its kind of identifier.
 * One that was only expected gives way to one that someone has logged in with.
 */
export async function identitiesNamed(
  queries: Queries,
  home: HomeRules,
  names: string[],
): Promise<Named[][]> {
  // Postgres may know no case beyond ASCII, so it is given both spellings. Or it may fold more than
  // Stile does, so what its index finds is compared again.
  const rows = await queries.all<{ found: Named[] }>(sql`
    SELECT coalesce(found.real, found.expected, '[]') AS found
    FROM unnest(${names}::text[], ${names.map(expectedName)}::text[])
           WITH ORDINALITY AS given (name, lowered, position),
         LATERAL (
           SELECT json_agg(identity) FILTER (WHERE kind <> 'expected') AS real,
                  json_agg(identity) FILTER (WHERE kind = 'expected') AS expected
           FROM identifiers, LATERAL (
             SELECT account_id AS "accountId", id AS "identityId" FROM identities
             WHERE id = identity_id
               AND (kind <> 'eppn' OR last_seen_on IS NULL
                    OR last_seen_on >= ${new Date(home.eppnsSeenSince ?? 0)})
             LIMIT 1
           ) AS identity
           WHERE home = ANY (${keysOf(home)}) AND lower(value) IN (lower(name), lower(lowered))
             AND (value = name OR strpos(name, '@') > 0
                  AND lower(value COLLATE "C") IN (lower(name COLLATE "C"), lowered))
         ) AS found
    ORDER BY position`);
  return rows.map(({ found }) => [...new Map(found.map((one) => [one.identityId, one])).values()]);
}

export async function accountsNamed(
  queries: Queries,
  home: HomeRules,
  names: string[],
): Promise<string[][]> {
  const found = await identitiesNamed(queries, home, names);
  return found.map((identities) =>
    [...new Set(identities.map(({ accountId }) => accountId))].sort(),
  );
}

/** Makes other help-desk transactions wait, so that two cannot both expect the same person. */
export async function reserveNames(transaction: Queries, { key }: HomeRules): Promise<void> {
  await transaction.run(sql`SELECT pg_advisory_xact_lock(hashtext(${`expected ${key}`}))`);
}

/** The same for one name, under the lock that its first login takes. False while all are reserved. */
export async function reserveNameIfFree(
  transaction: Queries,
  { key }: HomeRules,
  name: string,
): Promise<boolean> {
  const reserved = await transaction.run(sql`
    SELECT pg_advisory_xact_lock(hashtextextended(${key + name}, 0))
    WHERE pg_try_advisory_xact_lock_shared(hashtext(${`expected ${key}`}))`);
  return reserved > 0;
}

export interface Newcomer {
  accountId: string;
  name: string;
}

export function newcomer(name: string): Newcomer {
  return { accountId: newId(), name };
}

/** Makes the placeholders that these people's first logins will claim. */
export async function expectPeople(
  queries: Queries,
  { key }: Pick<HomeRules, 'key'>,
  people: Newcomer[],
  now: number,
): Promise<void> {
  const ids = people.map(({ accountId }) => accountId);
  const names = people.map(({ name }) => expectedName(name));
  await queries.run(sql`
    WITH person AS (SELECT * FROM unnest(${ids}::text[], ${names}::text[]) AS person (id, name)),
    account AS (INSERT INTO accounts (id, created_at) SELECT id, ${new Date(now)} FROM person),
    identity AS (
      INSERT INTO identities (id, account_id, home, placeholder, created_at)
      SELECT id, id, ${key}, true, ${new Date(now)} FROM person
    )
    INSERT INTO identifiers (home, value, kind, identity_id)
    SELECT ${key}, name, 'expected', id FROM person`);
}
