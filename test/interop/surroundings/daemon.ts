import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { isRoot, NOBODY } from '../../../src/platform/embedded-postgres/programs.ts';
import { eventually } from '../../support/eventually.ts';

/** Postgres and PgBouncer refuse to run as root. */
export const DAEMON_USER = isRoot() ? NOBODY : undefined;

export async function freePort() {
  const { port, close } = await listenOnLoopback();
  await close();
  return port;
}

/** Outside the run's scratch directory, which is closed to other users. */
export function daemonDirectory() {
  const path = mkdtempSync(join(tmpdir(), 'stile-daemon-'));
  const handOver = (file: string) => DAEMON_USER && chownSync(file, NOBODY.uid, NOBODY.gid);
  handOver(path);
  return {
    path,
    write(name: string, content: string | Buffer) {
      const file = join(path, name);
      writeFileSync(file, content, { mode: 0o600 });
      handOver(file);
      return file;
    },
    remove: () => rmSync(path, { recursive: true, force: true, maxRetries: 3 }),
  };
}

/** A program that stays in the foreground, once it listens. */
export async function startDaemon(program: string, args: string[], port: number) {
  const child = spawn(program, args, { ...DAEMON_USER, cwd: '/', stdio: 'ignore' });
  await once(child, 'spawn');
  const ended = once(child, 'exit');
  await eventually(async () => {
    const probe = connect(port, '127.0.0.1');
    await once(probe, 'connect');
    probe.destroy();
  });
  return async function stop() {
    child.kill('SIGTERM');
    await ended;
  };
}
