import { existsSync } from 'node:fs';
import { lchown, link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../clock.ts';
import { randomToken } from '../tokens.ts';
import { openCluster, type Cluster } from './cluster.ts';
import { takeLease, type Lease } from './lease.ts';
import { refuseOthersData, userOwning } from './ownership.ts';
import { isRoot } from './programs.ts';

export interface EmbeddedPostgres {
  url: string;
  /** Made at the first start, and kept beside the database. */
  secret: string;
  /** Stops Postgres, unless another process is using it. */
  close(): Promise<void>;
}

/** Throws if `dataDir` is closed to this user, who then cannot tell. */
export async function hasEmbeddedPostgres(dataDir: string): Promise<boolean> {
  await refuseOthersData(dataDir);
  return existsSync(join(dataDir, 'postgres'));
}

/** Makes, starts or joins the Postgres in `dataDir`, and starts it again if it should die. */
export async function openEmbeddedPostgres(dataDir: string): Promise<EmbeddedPostgres> {
  await refuseOthersData(dataDir);
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const cluster = await openCluster(resolve(dataDir, 'postgres'));
  const secret = await readOrMakeSecret(join(dataDir, 'secret'));

  const lease = await takeLease(cluster);
  const closing = new AbortController();
  const kept = keepUntil(closing.signal, cluster, lease);
  return {
    url: lease.url,
    secret,
    close() {
      closing.abort();
      return kept;
    },
  };
}

async function keepUntil(signal: AbortSignal, cluster: Cluster, first: Lease): Promise<void> {
  const closed = new Promise((resolve) => signal.addEventListener('abort', resolve));
  let lease: Lease | undefined = first;
  for (;;) {
    await Promise.race([lease?.ended, closed]);
    await sleep(SECOND, undefined, { signal }).catch(() => undefined);
    if (signal.aborted) return lease?.release();
    // The cause of a failure is in Postgres's own log, and Stile's says that it does not answer.
    lease = await takeLease(cluster).catch(() => undefined);
  }
}

async function readOrMakeSecret(file: string): Promise<string> {
  if (!existsSync(file)) {
    const draft = `${file}-draft-${randomToken()}`;
    await writeFile(draft, `${randomToken()}${randomToken()}\n`, { mode: 0o600, flush: true });
    const owner = isRoot() && (await userOwning(dirname(file)));
    if (owner) await lchown(draft, owner.uid, owner.gid);
    // Unlike a rename, a link never replaces what a faster process has put there.
    await link(draft, file).catch((error: unknown) => {
      if (!existsSync(file)) throw error;
    });
    await rm(draft);
  }
  return (await readFile(file, 'utf8')).trim();
}
