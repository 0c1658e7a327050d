import { readFileSync } from 'node:fs';

const MILLISECONDS_A_TICK = 10;

/** The CPU time of a process and of all that it has started, in milliseconds. */
export function cpuTime(pid: number) {
  // User and system time, its own and that of the children it has reaped.
  const ticks = procFile(pid, 'stat').split(') ').at(-1).split(' ').slice(11, 15);
  return sum(ticks.map(Number)) * MILLISECONDS_A_TICK + sum(childrenOf(pid).map(cpuTime));
}

/** The resident megabytes of a process, and what its children hold beyond the shared executable. */
export function residentMemory(pid: number, field = 'VmRSS') {
  const children = childrenOf(pid).map((child) => residentMemory(child, 'RssAnon'));
  return megabytes(procFile(pid, 'status'), field) + sum(children);
}

/** The megabytes of a family of forked processes, with each page that they share counted once. */
export function sharedMemory(pid: number) {
  return megabytes(procFile(pid, 'smaps_rollup'), 'Pss') + sum(childrenOf(pid).map(sharedMemory));
}

/** The most that is resident until `work` is done. */
export async function peakMemory(pid: number, work: Promise<unknown>) {
  let peak = 0;
  const sampling = setInterval(() => (peak = Math.max(peak, residentMemory(pid))), 20);
  await work.finally(() => clearInterval(sampling));
  return peak;
}

const sum = (values: number[]) => values.reduce((one, other) => one + other, 0);
const childrenOf = (pid: number) => procFile(pid, `task/${pid}/children`).match(/\d+/g) ?? [];
const megabytes = (text: string, field: string) =>
  ((new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(text)?.[1] ?? 0) * 1024) / 1e6;

/** Empty for a process that has just ended. */
function procFile(pid: number, name: string) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes(error.code)) return '';
    throw error;
  }
}
