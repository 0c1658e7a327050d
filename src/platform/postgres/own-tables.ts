import { sql, type Queries } from '../database.ts';
import { knownMigrations, tablesMadeBy } from './migration-files.ts';
import { appliedMigrations, findSchemas } from './schemas.ts';

export interface Table {
  name: string;
  /** Its name in SQL: quoted, and with its schema. */
  reference: string;
  /** By its `expires_at`: none, one that may be null, or one that may not. */
  expiry: 'never' | 'some rows' | 'all rows';
  /** The other tables that it refers to. */
  parents: string[];
  /** Those of them whose rows take its own along when they are deleted. */
  endsWith: string[];
}

/** The tables that Stile's migrations made, wherever they are, and no other. */
export async function ownTables(queries: Queries): Promise<Table[]> {
  const schemas = await findSchemas(queries);
  if (!schemas) return [];
  const applied = await appliedMigrations(queries);
  const names = await tablesMadeBy(
    (await knownMigrations()).filter((name) => applied.includes(name)),
  );

  const tables = await queries.all<Table>(sql`
    WITH links AS (
      SELECT conrelid AS child, relname::text AS parent, confdeltype = 'c' AS cascades
      FROM pg_constraint JOIN pg_class ON pg_class.oid = confrelid
      WHERE contype = 'f' AND confrelid <> conrelid)
    SELECT relname AS name, format('%I.%I', nspname, relname) AS reference,
      CASE attnotnull WHEN true THEN 'all rows' WHEN false THEN 'some rows' ELSE 'never' END AS expiry,
      ARRAY(SELECT parent FROM links WHERE child = own.oid) AS parents,
      ARRAY(SELECT parent FROM links WHERE child = own.oid AND cascades) AS "endsWith"
    FROM pg_class AS own
    JOIN pg_namespace ON pg_namespace.oid = relnamespace
    LEFT JOIN pg_attribute ON attrelid = own.oid AND attname = 'expires_at'
    WHERE relkind = 'r' AND nspname = ${schemas.tables} AND relname = ANY (${names})
    ORDER BY relname`);

  const missing = names.filter((name) => !tables.some((table) => table.name === name));
  if (missing.length > 0) {
    throw new Error(`The schema ${schemas.tables} lacks tables of Stile's: ${missing.join(', ')}.`);
  }
  return tables;
}
