import { sql, type Queries, type Sql } from '../../platform/database.ts';
import { comparable, SHARED } from '../at-services/imported-identifiers.ts';

/** A query for the merged account that was imported under this name, and the one it is part of. */
export function formerHolderOf(name: string, services: string[], scope: string): Sql {
  const key = comparable(name, scope);
  return sql`
    SELECT merged_id, account_id FROM merged_identifiers JOIN merged_accounts ON id = merged_id
    WHERE lower(value COLLATE "C") IN (${key}, ${`${key}@${scope.toLowerCase()}`})
      AND service = ANY (${services})
    LIMIT 1`;
}

/** The account, since merged, whose imported `id` this was. */
export async function mergedAccountImportedAs(
  queries: Queries,
  id: string,
  scope: string,
): Promise<string | undefined> {
  const former = await queries.first<{ merged_id: string }>(formerHolderOf(id, [SHARED], scope));
  return former?.merged_id;
}
