import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { runWarm } from './warm-cli/pool.ts';

const MAIN = fileURLToPath(new URL('../../src/cli/main.ts', import.meta.url));
/** Variables that each command reads for itself. Others may count only when a process starts. */
const READ_ANEW = /^(DATABASE_URL|STILE_)/;

/** A real `stile` process. `command` runs another build of it than the sources. */
export function spawnStile(
  args: string[],
  { env = {}, cwd = undefined, input = '', command = [process.execPath, MAIN] } = {},
) {
  const [program, ...before] = command;
  const child = spawn(program, [...before, ...args], { cwd, env: { ...process.env, ...env } });
  const written = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => (written[name] += text));
  }
  child.stdin.on('error', () => undefined).end(input);
  const ended = once(child, 'close').then(([status]) => ({ status, ...written }));
  const output = () => written.stdout + written.stderr;

  return {
    process: child,
    ended,
    output,
    /** The first match on standard output. Rejects if the process ends without one. */
    prints: (pattern: RegExp) =>
      new Promise<RegExpMatchArray>((resolve, reject) => {
        const look = () => pattern.test(written.stdout) && resolve(written.stdout.match(pattern));
        child.stdout.on('data', look);
        look();
        ended.then(() =>
          reject(new Error(`stile ended without printing ${pattern}:\n${output()}`)),
        );
      }),
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return (await ended).status;
    },
  };
}

/** A command's status and output. For a new process whatever the options, use `spawnStile`. */
export function runStile(args: string[], options = {}) {
  const { env = {}, input, command } = options;
  const canBeWarm = !input && !command && Object.keys(env).every((name) => READ_ANEW.test(name));
  return canBeWarm ? runWarm(args, options) : spawnStile(args, options).ended;
}
