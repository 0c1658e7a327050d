import { once } from 'node:events';
import { existsSync } from 'node:fs';
import {
  chown,
  mkdir,
  mkdtemp,
  readdir,
  readFile,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { randomToken } from '../tokens.ts';
import { findPrograms } from './installation.ts';
import { moveIntoPlace } from './move-into-place.ts';
import { userOwning } from './ownership.ts';
import { isRoot, NOBODY, runProgram, type Programs, type SystemUser } from './programs.ts';

const PASSWORD_FILE = 'stile.password';
const LOG_FILE = 'postgres.log';
/** In place of PGSSLMODE and PGOPTIONS, which are meant for another database. */
const OWN_SETTINGS = 'sslmode=disable&options=%20';
const INITDB_OPTIONS = [
  '--username=stile',
  `--pwfile=../${PASSWORD_FILE}`,
  '--auth=scram-sha-256',
  '--encoding=UTF8',
  '--locale-provider=builtin',
  '--builtin-locale=C.UTF-8',
  '--set=listen_addresses=127.0.0.1',
  '--set=unix_socket_directories=',
  '--set=log_checkpoints=off',
  // The details of an error quote the row.
  '--set=log_error_verbosity=terse',
];

/** One Postgres data directory, and the server on it. */
export interface Cluster {
  directory: string;
  /** The server's `cluster_name`, which tells this directory from a copy of it. */
  name: string;
  /** Nothing, unless the server says that it is ready. A killed one still says so. */
  url(): Promise<string | undefined>;
  /** Whether the server says that it is starting or stopping. */
  inTransit(): Promise<boolean>;
  start(): Promise<void>;
  stop(): Promise<void>;
}

/** Makes the cluster if there is none. */
export async function openCluster(directory: string): Promise<Cluster> {
  const programs = await findPrograms(isRoot() ? await ownerFor(directory) : undefined);
  if (!existsSync(directory)) await createCluster(programs, directory);

  const read = (file: string): Promise<string> => readFile(join(directory, file), 'utf8');
  const password = await read(PASSWORD_FILE);
  const name = `stile-${(await stat(directory)).ino}`;
  const control = (...args: string[]): Promise<void> =>
    runProgram(programs, 'pg_ctl', [...args, '-D', pathFor(programs, directory)], directory);

  return {
    directory,
    name,
    async url() {
      const { port, status } = await serverState(directory);
      if (status !== 'ready') return undefined;
      return `postgres://stile:${password}@127.0.0.1:${port}/postgres?${OWN_SETTINGS}`;
    },
    inTransit: async () => ['starting', 'stopping'].includes((await serverState(directory)).status),
    async start() {
      // The last port again, if it can be had: whoever lost the server will look for it there.
      const last = /"-p" "(\d+)"/.exec(await read('postmaster.opts').catch(() => ''))?.[1];
      const port = await freePort(Number(last ?? 0)).catch(() => freePort(0));
      try {
        await control('start', '-l', LOG_FILE, '-o', `-p ${port} -c cluster_name=${name}`);
      } catch (error) {
        const log = await read(LOG_FILE).catch(() => String(error));
        throw new Error(log.trimEnd().split('\n').slice(-3).join('\n'), { cause: error });
      }
    },
    stop: () => control('stop', '-m', 'fast'),
  };
}

async function serverState(directory: string): Promise<{ port: string; status: string }> {
  const lines = await readFile(join(directory, 'postmaster.pid'), 'utf8').catch(() => '');
  const [, , , port = '', , , , status = ''] = lines.split('\n');
  return { port, status: status.trim() };
}

/**
 * Root may keep its data below a directory that is closed to Postgres's user, such as /root.
 * Postgres is started inside its own directory, which on Linux it can name without those above.
 */
function pathFor({ user }: Programs, directory: string): string {
  return user && process.platform === 'linux' ? '/proc/self/cwd' : directory;
}

async function createCluster(programs: Programs, directory: string): Promise<void> {
  const draft = await mkdtemp(`${directory}-draft-`);
  const data = join(draft, 'data');
  try {
    await mkdir(data);
    // Beside the data for now: initdb wants its directory empty.
    await writeFile(join(draft, PASSWORD_FILE), randomToken(), { mode: 0o600, flush: true });
    if (programs.user) await handOver(draft, programs.user);
    await runProgram(programs, 'initdb', [...INITDB_OPTIONS, '-D', pathFor(programs, data)], data);
    await rename(join(draft, PASSWORD_FILE), join(data, PASSWORD_FILE));
    await moveIntoPlace(data, directory);
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

/**
 * Whoever owns the cluster runs it. A new one, or one that root has copied from a backup, goes to
 * the owner of the directory above, and if that is root, to nobody.
 */
async function ownerFor(directory: string): Promise<SystemUser> {
  const heir = (await userOwning(dirname(directory))) ?? NOBODY;
  if (!existsSync(directory)) return heir;
  const owner = await userOwning(directory);
  if (!owner) await handOver(directory, heir);
  return owner ?? heir;
}

async function handOver(directory: string, { uid, gid }: SystemUser): Promise<void> {
  for (const entry of [...(await readdir(directory, { recursive: true })), '.']) {
    await chown(join(directory, entry), uid, gid);
  }
}

async function freePort(wanted: number): Promise<number> {
  const server = createServer().listen(wanted, '127.0.0.1');
  await once(server, 'listening');
  const address = server.address();
  await once(server.close(), 'close');
  return address && typeof address === 'object' ? address.port : wanted;
}
