import pg from 'pg';
import { MINUTE, SECOND } from '../clock.ts';
import type { Log } from '../log.ts';
import { messageOf } from '../problem.ts';
import { waysToConnect, type Way } from './connection-settings.ts';

export interface Connection {
  client: pg.PoolClient;
  /** A pooler may give each transaction another session, so nothing can be kept in one. */
  isPooled: boolean;
}

export interface Pool {
  take(): Promise<Connection>;
  close(): Promise<void>;
}

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.TIMESTAMPTZ, (text) => Date.parse(text));
types.setTypeParser(pg.types.builtins.INT8, Number);

/** `timeout` is how long one statement may take, if there is a limit. */
export function openPool(url: string, log: Log, timeout?: number): Pool {
  const [first, second] = waysToConnect(url, process.env);
  const connections = new WeakMap<pg.PoolClient, Connection>();
  let usual = poolFor(first, log, timeout);
  const pools = second ? [usual, poolFor(second, log, timeout)] : [usual];

  async function connect(): Promise<pg.PoolClient> {
    const tried = usual;
    try {
      return await tried.connect();
    } catch (error) {
      const other = pools.find((pool) => pool !== tried);
      if (!other || ![offersNoTls, failsAtTls, refusesThisWay].some((is) => is(error))) throw error;
      const client = await other.connect().catch((again: unknown) => {
        throw offersNoTls(again) ? error : again;
      });
      usual = other;
      return client;
    }
  }

  return {
    async take() {
      const client = await connect();
      const connection = connections.get(client) ?? { client, isPooled: await isPooled(client) };
      connections.set(client, connection);
      return connection;
    },
    async close() {
      await Promise.all(pools.map((pool) => pool.end()));
    },
  };
}

function poolFor(way: Way, log: Log, timeout: number | undefined): pg.Pool {
  const pool = new pg.Pool({
    ...way,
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
  return pool;
}

function offersNoTls(error: unknown): boolean {
  return messageOf(error) === 'The server does not support SSL connections';
}

/** Such as a server with no version of TLS in common. */
function failsAtTls(error: unknown): boolean {
  return error instanceof Error && 'code' in error && /^(ERR_SSL_|EPROTO)/.test(String(error.code));
}

/** By pg_hba.conf, which may admit a client only with TLS, or only without. */
function refusesThisWay(error: unknown): boolean {
  return error instanceof pg.DatabaseError && error.code === '28000';
}

/** Postgres greets a client with the ID of its process. A pooler makes one up. */
async function isPooled(client: pg.PoolClient): Promise<boolean> {
  try {
    const { rows } = await client.query<{ id: number }>('SELECT pg_backend_pid() AS id');
    return !('processID' in client) || client.processID !== rows[0]?.id;
  } catch (error) {
    client.release(true);
    throw error;
  }
}
