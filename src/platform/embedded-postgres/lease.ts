import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { SECOND } from '../clock.ts';
import { waysToConnect } from '../postgres/connection-settings.ts';
import { messageOf } from '../problem.ts';
import type { Cluster } from './cluster.ts';

const LOCK = "hashtext('stile lease')";
const TIMEOUT = 60 * SECOND;

/**
 * A server and any number of commands share one Postgres. Each holds a shared lock in it, which
 * ends with the process however that ends. The first to come starts Postgres; the last stops it.
 */
export interface Lease {
  url: string;
  /** Resolves when the connection ends, whether by `release` or because Postgres went. */
  ended: Promise<void>;
  release(): Promise<void>;
}

export async function takeLease(cluster: Cluster): Promise<Lease> {
  const deadline = Date.now() + TIMEOUT;
  let started = false;
  for (let failedStarts = 0; ;) {
    const lease = await joinRunning(cluster);
    if (lease) return lease;
    try {
      await cluster.start();
      started = true;
    } catch (error) {
      // Another process may be starting or stopping it at this moment; then it is worth waiting.
      if (!(await cluster.inTransit())) failedStarts += 1;
      if (failedStarts === 5) return giveUp(cluster, started, messageOf(error));
      await sleep(0.2 * SECOND);
    }
    if (Date.now() > deadline) return giveUp(cluster, started, 'It did not get ready in a minute.');
  }
}

/** A server that this process started, and then could not join, has nobody to stop it later. */
async function giveUp(cluster: Cluster, started: boolean, cause: string): Promise<never> {
  if (started) await cluster.stop().catch(() => undefined);
  const fault = started ? 'started, but did not let Stile in' : 'does not start';
  throw new Error(`The embedded Postgres in ${cluster.directory} ${fault}.\n${cause}`);
}

async function joinRunning(cluster: Cluster): Promise<Lease | undefined> {
  const url = await cluster.url();
  if (!url) return undefined;

  const [settings] = waysToConnect(url, process.env);
  const client = new pg.Client({ ...settings, connectionTimeoutMillis: 5 * SECOND });
  client.on('error', () => undefined);
  const ended = new Promise<void>((resolve) => client.once('end', resolve));
  const server = await client
    .connect()
    .then(() =>
      client.query<{ name: string }>(
        `SELECT current_setting('cluster_name') AS name, pg_advisory_lock_shared(${LOCK})`,
      ),
    )
    .then(
      ({ rows }) => rows[0],
      () => undefined,
    );

  // Asked again, because the lock also comes free when its last holder is stopping the server.
  if (server?.name !== cluster.name || (await cluster.url()) !== url) {
    await client.end();
    return undefined;
  }
  return {
    url,
    ended,
    async release() {
      if (await isLast(client)) await cluster.stop();
      await client.end();
    },
  };
}

/** The last one keeps the lock to itself, so that nobody joins a server that is about to stop. */
async function isLast(client: pg.Client): Promise<boolean> {
  try {
    await client.query(`SELECT pg_advisory_unlock_shared(${LOCK})`);
    const { rowCount } = await client.query(`SELECT WHERE pg_try_advisory_lock(${LOCK})`);
    return rowCount === 1;
  } catch {
    return false;
  }
}
