import pg from 'pg';
import { raw, type Sql } from 'sql-template-tag';
import { MINUTE, SECOND } from './clock.ts';
import type { Log } from './log.ts';
import { messageOf, Problem } from './problem.ts';

export { default as sql, empty, type Sql } from 'sql-template-tag';

/** Times go in as `Date` and come out as milliseconds. */
export interface Queries {
  all<Row extends object>(statement: Sql): Promise<Row[]>;
  first<Row extends object>(statement: Sql): Promise<Row | undefined>;
  /** Resolves to the number of rows touched. */
  run(statement: Sql): Promise<number>;
}

export interface Database extends Queries {
  transaction<Result>(work: (transaction: Queries) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/**
 * In a RETURNING list, lets the statement commit without waiting for the disk. Only for the steps
 * of a login under way, and never in a transaction: Postgres flushes its log in order, so the audit
 * row that comes before every answer takes all those steps to the disk with it.
 */
export const UNFLUSHED = raw(`set_config('synchronous_commit', 'off', true) AS unflushed`);

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.TIMESTAMPTZ, (text) => Date.parse(text));
types.setTypeParser(pg.types.builtins.INT8, Number);

/** `timeout` is how long one statement may take: a request must not hang with its database. */
export function connectDatabase(url: string, log: Log, timeout = 10 * SECOND): Database {
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'stile',
    connectionTimeoutMillis: 5 * SECOND,
    // A new connection costs as much as several logins: a password hash, and every plan again.
    idleTimeoutMillis: 3 * MINUTE,
    query_timeout: timeout,
    keepAlive: true,
    types,
  });
  pool.on('error', (error) => log.warn({ cause: error.message }, 'database connection lost'));
  // A connection that dies between two statements fails the next one; unheard, it ends the process.
  pool.on('connect', (client) => client.on('error', () => undefined));

  return {
    ...queriesOn(pool),
    async transaction(work) {
      const client = await pool.connect().catch(explainOutage);
      let broken = false;
      try {
        await client.query('BEGIN').catch(explainOutage);
        const result = await work(queriesOn(client));
        await client.query('COMMIT').catch(explainOutage);
        return result;
      } catch (error) {
        await client.query('ROLLBACK').catch(() => (broken = true));
        throw error;
      } finally {
        client.release(broken);
      }
    },
    close: () => pool.end(),
  };
}

function queriesOn(client: pg.Pool | pg.PoolClient): Queries {
  const query = <Row extends object>({ text, values }: Sql): Promise<pg.QueryResult<Row>> =>
    client.query<Row>({ name: preparedName(text), text, values }).catch(explainOutage);
  return {
    all: async <Row extends object>(statement: Sql) => (await query<Row>(statement)).rows,
    first: async <Row extends object>(statement: Sql) => (await query<Row>(statement)).rows[0],
    run: async (statement) => (await query(statement)).rowCount ?? 0,
  };
}

const preparedNames = new Map<string, string>();

/** A named statement is parsed and planned once per connection. */
function preparedName(text: string): string {
  const name = preparedNames.get(text) ?? `stile_${preparedNames.size}`;
  preparedNames.set(text, name);
  return name;
}

/** Classes 08, 53 and 57 are a server that is going, full or starting; no class is no server. */
function explainOutage(error: unknown): never {
  if (error instanceof pg.DatabaseError && !/^(08|53|57)/.test(error.code ?? '')) throw error;
  throw new Problem('unavailable', `the database does not answer: ${messageOf(error)}`);
}
