import { sql, type Queries } from '../database.ts';
import { messageOf } from '../problem.ts';
import { tlsWarning } from './connection-settings.ts';
import { ownTables } from './own-tables.ts';
import { schemasToMigrate } from './schemas.ts';

interface Server {
  version: string;
  encoding: string;
  readOnly: boolean;
  /** There is a standby, and no commit waits for one. */
  outrunsStandby: boolean;
  synchronousCommit: string;
}

/** Whether Stile could run on this database, and migrate it if need be. Changes nothing. */
export async function checkPostgres(
  queries: Queries,
  url: string,
  mustMigrate: boolean,
): Promise<{ version: string; faults: string[]; warnings: string[] }> {
  const server = await queries.first<Server>(sql`
    SELECT current_setting('server_version') AS version, getdatabaseencoding() AS encoding,
      current_setting('transaction_read_only')::boolean AS "readOnly",
      current_setting('synchronous_commit') AS "synchronousCommit",
      EXISTS (SELECT FROM pg_stat_replication) AND (current_setting('synchronous_standby_names') = ''
        OR current_setting('synchronous_commit') = 'local') AS "outrunsStandby"`);

  const faults = await tableFaults(queries, mustMigrate);
  if (mustMigrate)
    await schemasToMigrate(queries).catch((error: unknown) => faults.push(messageOf(error)));
  if (server?.encoding !== 'UTF8') faults.push('its encoding must be UTF8');
  if (server?.readOnly) faults.push('it is read-only');

  const warnings = [];
  if (server?.synchronousCommit === 'off') {
    warnings.push('synchronous_commit is off, so after a crash a used code may work again');
  }
  if (server?.outrunsStandby) {
    warnings.push('no standby is synchronous, so after a failover a used code may work again');
  }
  const ofTls = tlsWarning(url, process.env);
  if (ofTls) warnings.push(ofTls);
  return { version: server?.version ?? '', faults, warnings };
}

async function tableFaults(queries: Queries, mustMigrate: boolean): Promise<string[]> {
  const references = (await ownTables(queries)).map(({ reference }) => reference);
  const faults = await queries.all<{ fault: string; tables: string }>(sql`
    SELECT fault, string_agg(relname, ', ' ORDER BY relname) AS tables
    FROM pg_class, LATERAL (VALUES
      ('a table earlier on the search path hides', NOT pg_table_is_visible(oid)),
      ('its user may not both read and write', NOT (
        SELECT bool_and(has_table_privilege(pg_class.oid, privilege))
        FROM unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) AS privilege)),
      ('to migrate, its user must own', ${mustMigrate} AND NOT pg_has_role(relowner, 'USAGE'))
    ) AS tests (fault, applies)
    WHERE oid = ANY (${references}::text[]::regclass[]) AND applies
    GROUP BY fault ORDER BY fault`);
  return faults.map(({ fault, tables }) => `${fault} ${tables}`);
}
