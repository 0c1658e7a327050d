import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';

const MAIN = import.meta.resolve('../../../src/cli/main.ts');
const END_MARK = randomUUID();
const ENDED = new RegExp(`^${END_MARK}(\\d+)\n$`);
const MOST_IDLE = 4;

const idle = [];

/** Runs a command in a process that has run others, and so has Stile loaded already. */
export async function runWarm(args: string[], { env = {}, cwd = process.cwd() }) {
  const worker = idle.pop() ?? startWorker();
  const handles = [worker, worker.channel, worker.stdout, worker.stderr];
  for (const handle of handles) handle.ref();
  worker.send({ args: args.map(String), env: { ...process.env, ...env }, cwd });

  const [stdout, stderr] = await Promise.all([worker.stdout, worker.stderr].map(readToMark));
  const written = { stdout: stdout.text, stderr: stderr.text };
  if (stdout.status === undefined) return { status: await worker.ended, ...written };

  if (idle.length < MOST_IDLE) {
    for (const handle of handles) handle.unref();
    idle.push(worker);
  } else worker.disconnect();
  return { status: stdout.status, ...written };
}

function startWorker() {
  const worker = fork(new URL('./worker.ts', import.meta.url), [MAIN, END_MARK], {
    execArgv: [],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  return Object.assign(worker, { ended: once(worker, 'exit').then(([status]) => status) });
}

/** There is no status if the process ended instead. */
function readToMark(stream) {
  return new Promise<{ text: string; status?: number }>((resolve) => {
    let text = '';
    const onEnd = () => resolve({ text });
    const onData = (more: string) => {
      text += more;
      const mark = text.lastIndexOf(END_MARK);
      const [, status] = ENDED.exec(text.slice(mark)) ?? [];
      if (status === undefined) return;
      stream.off('data', onData).off('end', onEnd);
      resolve({ text: text.slice(0, mark), status: Number(status) });
    };
    stream.setEncoding('utf8').on('data', onData).on('end', onEnd);
  });
}
