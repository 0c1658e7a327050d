// Runs the real entry point once for each message. Only what it imports stays loaded in between.
import { once } from 'node:events';

const [main, endMark] = process.argv.slice(2);
let commands = 0;

process.on('message', async ({ args, env, cwd }) => {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.chdir(cwd);
  process.argv.splice(2, Infinity, ...args);

  // A command is over when its process would end: one that leaves something open hangs here too.
  process.channel.unref();
  await import(`${main}?${++commands}`);
  await once(process, 'beforeExit');
  process.channel.ref();

  const status = process.exitCode ?? 0;
  process.exitCode = undefined;
  process.stdout.removeAllListeners('error');
  for (const stream of [process.stdout, process.stderr]) stream.write(`${endMark}${status}\n`);
});
