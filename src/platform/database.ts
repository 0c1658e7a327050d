import { createHash } from 'node:crypto';
import pg from 'pg';
import { raw, type Sql } from 'sql-template-tag';
import { SECOND } from './clock.ts';
import type { Log } from './log.ts';
import { openPool, type Connection } from './postgres/pool.ts';
import { Problem, whyFailed } from './problem.ts';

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

/** `timeout` is how long one statement may take: a request must not hang with its database. */
export function connectDatabase(url: string, log: Log, timeout = 10 * SECOND): Database {
  const pool = openPool(url, log, timeout);

  async function alone<Row extends object>(statement: Sql): Promise<pg.QueryResult<Row>> {
    const connection = await pool.take().catch(explainOutage);
    let broken = true;
    try {
      const result = await send<Row>(connection, statement);
      broken = false;
      return result;
    } finally {
      connection.client.release(broken);
    }
  }

  return {
    ...queriesBy(alone),
    async transaction(work) {
      const connection = await pool.take().catch(explainOutage);
      const { client } = connection;
      let broken = false;
      try {
        await client.query('BEGIN').catch(explainOutage);
        const result = await work(queriesOn(connection));
        await client.query('COMMIT').catch(explainOutage);
        return result;
      } catch (error) {
        // After a failover the same address leads to another server, but only a new connection does.
        broken = error instanceof Problem && error.kind === 'unavailable';
        await client.query('ROLLBACK').catch(() => (broken = true));
        throw error;
      } finally {
        client.release(broken);
      }
    },
    close: () => pool.close(),
  };
}

/** In the transaction that `queries` is, or else in a new one. */
export function atomically<Result>(
  queries: Queries | Database,
  work: (transaction: Queries) => Promise<Result>,
): Promise<Result> {
  return 'transaction' in queries ? queries.transaction(work) : work(queries);
}

export function queriesOn(connection: Connection): Queries {
  return queriesBy((statement) => send(connection, statement));
}

function queriesBy(
  query: <Row extends object>(statement: Sql) => Promise<pg.QueryResult<Row>>,
): Queries {
  return {
    all: async <Row extends object>(statement: Sql) => (await query<Row>(statement)).rows,
    first: async <Row extends object>(statement: Sql) => (await query<Row>(statement)).rows[0],
    run: async (statement) => (await query(statement)).rowCount ?? 0,
  };
}

function send<Row extends object>(
  { client, isPooled }: Connection,
  { text, values }: Sql,
): Promise<pg.QueryResult<Row>> {
  const name = isPooled ? undefined : preparedName(text);
  return client.query<Row>({ name, text, values }).catch(explainOutage);
}

const preparedNames = new Map<string, string>();

/**
 * A named statement is parsed and planned once per connection. The name comes from the text, so
 * that even behind a pooler that went unnoticed it cannot mean another replica's statement.
 */
function preparedName(text: string): string {
  const name =
    preparedNames.get(text) ?? `stile_${createHash('sha256').update(text).digest('base64url')}`;
  preparedNames.set(text, name);
  return name;
}

const READ_ONLY = '25006';
/** A server that is going, full or starting. */
const NOT_SERVING = /^(08|53|57)/;

/** An error that is not Postgres's own means that there is no server. */
function explainOutage(error: unknown): never {
  if (error instanceof pg.DatabaseError) {
    if (error.code === READ_ONLY) {
      throw new Problem('unavailable', `the database is read-only: ${error.message}`);
    }
    if (!NOT_SERVING.test(error.code ?? '')) throw error;
  }
  throw new Problem('unavailable', `the database does not answer: ${whyFailed(error)}`);
}
