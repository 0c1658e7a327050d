import { sql, type Queries, type Sql } from '../../platform/database.ts';

/** The `homeKey`s whose people someone may know of. Undefined is everyone, and an empty list nobody. */
export type Reach = string[] | undefined;

/** A condition: the account exists, and its every identity is at one of the homes. */
export function isWithin(reach: Reach, accountId: Sql): Sql {
  if (reach === undefined) return sql`true`;
  return sql`(SELECT bool_and(reached.home = ANY (${reach})) FROM identities AS reached
              WHERE reached.account_id = ${accountId})`;
}

export async function accountsWithin(
  queries: Queries,
  reach: Reach,
  accountIds: string[],
): Promise<string[]> {
  if (reach === undefined) return accountIds;
  const rows = await queries.all<{ id: string }>(sql`
    SELECT id FROM unnest(${accountIds}::text[]) AS given (id)
    WHERE ${isWithin(reach, sql`given.id`)}`);
  return rows.map(({ id }) => id);
}
