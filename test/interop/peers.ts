import { execFile, execFileSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';

const SCRIPT = join(import.meta.dirname, 'peers/peers');
const PORTS_NEEDED = 8;

/** Shibboleth SP, mod_auth_openidc, mod_auth_mellon and three SimpleSAMLphp IdPs: see peers/README.md. */
export async function startPeers(parent = tmpdir()) {
  // Not in the run's scratch directory, which the servers' user cannot enter.
  const directory = mkdtempSync(join(parent, 'stile-peers-'));
  const env = { ...process.env, PEERS_PORT: String(await firstOfFreePorts()) };
  const run = async (verb: string, ...args: string[]) =>
    (await promisify(execFile)(SCRIPT, [verb, directory, ...args], { env })).stdout;

  function stop() {
    process.off('SIGTERM', interrupt);
    execFileSync(SCRIPT, ['down', directory]);
    rmSync(directory, { recursive: true, force: true });
  }
  // The servers are daemons, and so would outlive an interrupted run.
  function interrupt() {
    stop();
    process.exit(130);
  }
  process.on('SIGTERM', interrupt);

  try {
    return { ...JSON.parse(await run('up')), directory, run, stop };
  } catch (cause) {
    stop();
    throw new Error(`The peers did not start. Install them with: sudo ${SCRIPT} install`, {
      cause,
    });
  }
}

/** Below the range from which the system hands out ports, so that they stay free. */
async function firstOfFreePorts() {
  for (;;) {
    const first = randomInt(20_000, 30_000);
    const tries = await Promise.allSettled(
      Array.from({ length: PORTS_NEEDED }, (_, index) =>
        listenOnLoopback(undefined, first + index),
      ),
    );
    await Promise.all(tries.map(({ value }) => value?.close()));
    if (tries.every(({ status }) => status === 'fulfilled')) return first;
  }
}
