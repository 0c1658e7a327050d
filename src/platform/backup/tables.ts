import { sql, type Queries } from '../database.ts';

interface Table {
  name: string;
  expires: boolean;
  parents: string[];
}

/**
 * The tables worth a backup, as quoted names, each after those it refers to. What expires is left
 * out, with all that hangs on it: a restore must not revive an ended session or a revoked token.
 */
export async function lastingTables(queries: Queries): Promise<string[]> {
  const tables = await queries.all<Table>(sql`
    SELECT oid::regclass::text AS name,
      EXISTS (SELECT FROM pg_attribute WHERE attrelid = t.oid AND attname = 'expires_at') AS expires,
      ARRAY(SELECT confrelid::regclass::text FROM pg_constraint
            WHERE conrelid = t.oid AND contype = 'f' AND confrelid <> t.oid) AS parents
    FROM pg_class AS t
    WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace AND relname <> 'migrations'
    ORDER BY relname`);

  const lasting: string[] = [];
  const comesNext = ({ name, expires, parents }: Table): boolean =>
    !expires && !lasting.includes(name) && parents.every((parent) => lasting.includes(parent));
  for (let next = tables.find(comesNext); next; next = tables.find(comesNext))
    lasting.push(next.name);
  return lasting;
}
