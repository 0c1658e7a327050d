import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { MINUTE } from '../../src/platform/clock.ts';

const COMPILED = join(import.meta.dirname, '../../dist/cli/main.js');

/** The compiled `stile serve`, logging to a file, once it is ready. */
export async function serveStile(directory: string, config: object, { url, secret }) {
  const [configFile, logFile] = ['stile.yaml', 'stile.log'].map((name) => join(directory, name));
  writeFileSync(configFile, stringify({ scope: 'bench.example', ...config }));
  const log = openSync(logFile, 'w');
  const launched = performance.now();
  const stile = spawn(process.execPath, [COMPILED, '--config', configFile, 'serve'], {
    env: { ...process.env, DATABASE_URL: url, STILE_SECRET: secret },
    stdio: ['ignore', log, 'inherit'],
  });
  closeSync(log);
  const ended = once(stile, 'exit');
  const stop = () => (stile.kill(), ended);

  async function logged(message: string, times = 1) {
    const deadline = Date.now() + 5 * MINUTE;
    for (;;) {
      const lines = readFileSync(logFile, 'utf8');
      if (lines.split(`"msg":"${message}"`).length > times) return;
      if (Date.now() > deadline || stile.exitCode !== null || lines.includes('"level":"error"')) {
        await stop();
        throw new Error(`Stile did not log "${message}":\n${lines}`);
      }
      await sleep(10);
    }
  }

  await logged('ready');
  return { pid: stile.pid, secondsToReady: (performance.now() - launched) / 1000, logged, stop };
}

export async function freeAddress() {
  const { port, close } = await listenOnLoopback();
  await close();
  return `127.0.0.1:${port}`;
}
