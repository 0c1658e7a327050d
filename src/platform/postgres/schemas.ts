import { raw } from 'sql-template-tag';
import pg from 'pg';
import { sql, type Queries } from '../database.ts';

export interface Schemas {
  /** Where Stile's tables are. */
  tables: string;
  /** Where the table of applied migrations is: with the others, or where 0.1.0 put it. */
  ledger: string;
}

/**
 * Goes by the tables of the first migration, and not by `current_schema()`, which changes when
 * somebody makes a schema that comes earlier on the search path.
 */
export function findSchemas(queries: Queries): Promise<Schemas | undefined> {
  return queries.first<Schemas>(sql`
    SELECT name AS tables, CASE WHEN bool_or(tablename = 'migrations') THEN name ELSE 'public' END AS ledger
    FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, position)
    JOIN pg_tables ON schemaname = name
    GROUP BY name, position HAVING array_agg(tablename::text) @> '{accounts,identifiers}'
    ORDER BY position LIMIT 1`);
}

export async function appliedMigrations(queries: Queries): Promise<string[]> {
  const schemas = await findSchemas(queries);
  if (!schemas) return [];
  const rows = await queries.all<{ name: string }>(sql`
    SELECT name FROM ${raw(pg.escapeIdentifier(schemas.ledger))}.migrations ORDER BY name`);
  return rows.map(({ name }) => name);
}

/** Where the tables are or, at the first start, will be. Throws if none can be made there. */
export async function schemasToMigrate(queries: Queries): Promise<Schemas> {
  const found = await findSchemas(queries);
  if (!found) await refuseSecondInstallation(queries);
  const path = await queries.all<{ name: string; isOpen: boolean }>(sql`
    SELECT name, has_schema_privilege(name, 'CREATE') AS "isOpen"
    FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, position) ORDER BY position`);
  const candidates = path.filter(({ name }) => name === (found?.tables ?? name));
  const open = candidates.find(({ isOpen }) => isOpen)?.name;
  if (open !== undefined) return found ?? { tables: open, ledger: open };

  const { user = '' } =
    (await queries.first<{ user: string }>(sql`SELECT quote_ident(current_user) AS user`)) ?? {};
  const where = candidates.map(({ name }) => name).join(' or ') || 'any schema on its search path';
  const remedy = found
    ? `GRANT CREATE ON SCHEMA ${pg.escapeIdentifier(found.tables)} TO ${user}`
    : `CREATE SCHEMA AUTHORIZATION ${user}`;
  throw new Error(
    `The database user ${user} may not create tables in ${where}. An administrator can run: ${remedy}`,
  );
}

/** After a change of the search path, a start would otherwise begin again with no accounts. */
async function refuseSecondInstallation(queries: Queries): Promise<void> {
  const earlier = await queries.first<{ schema: string }>(sql`
    SELECT relnamespace::regnamespace::text AS schema FROM pg_class
    WHERE relname IN ('root_key', 'identifiers') AND relkind = 'r'
      AND pg_get_userbyid(relowner) = current_user
    GROUP BY relnamespace HAVING count(*) = 2`);
  if (earlier) {
    throw new Error(
      `Stile's tables are in the schema ${earlier.schema}, which is not on this user's search path. ` +
        'Add it, or give a second Stile a database user of its own.',
    );
  }
}
