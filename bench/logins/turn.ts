import { cpuTime } from '../measure/processes.ts';

/** In milliseconds: that of the server's replicas, and that of its database. */
export function cpuTimesOf({ pid, secondPid, databasePid }) {
  const [first, second, database] = [pid, secondPid, databasePid].map((one) =>
    one ? cpuTime(one) : 0,
  );
  return [first + second, database];
}

/** Makes `count` logins, `atOnce` at a time, and then checks every answer. Any failure throws. */
export async function takeTurn({ proxy, journey }, count: number, atOnce: number) {
  const logIn = await journey(proxy);
  const [checks, latencies] = [[], []];
  let begun = 0;

  async function oneAfterAnother() {
    while (begun < count) {
      const start = performance.now();
      checks.push(await logIn(begun++));
      latencies.push(performance.now() - start);
    }
  }

  const [before, start] = [cpuTimesOf(proxy), performance.now()];
  await Promise.all(Array.from({ length: atOnce }, oneAfterAnother));
  const perSecond = (1000 * count) / (performance.now() - start);
  const [server, database] = cpuTimesOf(proxy).map((time, which) => (time - before[which]) / count);
  for (const check of checks) await check();
  return { cpu: server + database, database, perSecond, latencies };
}
