import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { scratchDirectory } from '../../support/scratch.ts';

/** Runs a command with none of our environment, so that no proxy or setting of ours reaches it. */
export function start(command: string, args: string[], cwd: string, env = {}) {
  const child = spawn(command, args, {
    cwd,
    env: { PATH: '/usr/bin', HOME: cwd, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  const streams = [child.stdout, child.stderr];
  for (const stream of streams) stream.on('data', (data) => (output += data));
  const ended = once(child, 'close').then(([status]) => ({ status, output }));

  return {
    ended,
    /** The first match in what it writes. Rejects if it ends without one. */
    prints: (pattern: RegExp) =>
      new Promise<string>((resolve, reject) => {
        const look = () => pattern.test(output) && resolve(output.match(pattern)[0]);
        for (const stream of streams) stream.on('data', look);
        look();
        ended.then(() => reject(new Error(`${command} ended early:\n${output}`)), reject);
      }),
    async stop() {
      child.kill();
      await ended;
    },
  };
}

/** Starts one of programs/, with a key of its own. It picks a free port, and prints its address. */
export async function startProgram(name: string, env: object) {
  const directory = scratchDirectory();
  const keyPair =
    '-x509 -newkey rsa:2048 -nodes -subj /CN=peer -keyout key.pem -out certificate.pem';
  execFileSync('openssl', ['req', ...keyPair.split(' ')], { cwd: directory, stdio: 'ignore' });

  const file = join(import.meta.dirname, 'programs', name);
  const program = name.endsWith('.py')
    ? start('/usr/bin/python3', ['-B', file], directory, env)
    : start(process.execPath, [file], directory, env);
  return { url: await program.prints(/^http:\S+(?=\n)/m), stop: program.stop };
}
