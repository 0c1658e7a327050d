import { sql, type Queries, type Sql } from '../../platform/database.ts';

/** What services knew a person as before Stile, by `serviceKey`. Null if nothing was imported. */
export type ImportedIdentifiers = Partial<Record<string, string>> | null;

/** The key of the identifier that services share. */
export const SHARED = '';

export function serviceKey({ protocol, id }: { protocol: string; id: string }): string {
  return `${protocol}:${id}`;
}

/** An expression, so that a statement which a login makes anyway can bring them along. */
export function importedIdentifiersOf(accountId: Sql): Sql {
  return sql`(SELECT json_object_agg(service, value) FROM imported_identifiers AS imported
              WHERE imported.account_id = ${accountId})`;
}

/** For attributes that must have a scope. */
export function scoped(identifier: string, scope: string): string {
  return identifier.includes('@') ? identifier : `${identifier}@${scope}`;
}

/** The same for all the spellings of an identifier that some service would take for one person. */
export function comparable(identifier: string, scope: string): string {
  const [lowered, suffix] = [identifier.toLowerCase(), `@${scope.toLowerCase()}`];
  return lowered.endsWith(suffix) ? lowered.slice(0, -suffix.length) : lowered;
}

/** A query for the `account_id` and `value` of the identifier whose `comparable` form is `key`. */
export function holderOf(key: Sql, service: Sql, scope: string): Sql {
  return sql`
    SELECT account_id, value FROM imported_identifiers AS held
    WHERE lower(held.value COLLATE "C") IN (${key}, ${key} || ${`@${scope.toLowerCase()}`})
      AND held.service = ${service}
    LIMIT 1`;
}

/** The account whose imported `id` this is. */
export async function accountImportedAs(
  queries: Queries,
  id: string,
  scope: string,
): Promise<string | undefined> {
  const key = sql`${comparable(id, scope)}::text`;
  const held = await queries.first<{ account_id: string }>(holderOf(key, sql`''`, scope));
  return held?.account_id;
}
