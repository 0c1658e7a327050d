import { readFileSync } from 'node:fs';

/** The resident megabytes of a process, and what its children hold beyond the shared executable. */
export function residentMemory(pid: number, field = 'VmRSS') {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8');
    const kilobytes = new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1] ?? 0;
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
    return children.reduce(
      (sum, child) => sum + residentMemory(child, 'RssAnon'),
      (kilobytes * 1024) / 1e6,
    );
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes(error.code)) return 0;
    throw error;
  }
}

/** The most that they hold together until `work` is done. */
export async function peakMemory(pid: number, work: Promise<unknown>) {
  let peak = 0;
  const sampling = setInterval(() => (peak = Math.max(peak, residentMemory(pid))), 20);
  await work.finally(() => clearInterval(sampling));
  return peak;
}
