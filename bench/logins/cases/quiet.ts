import { median, printTable } from '../../measure/figures.ts';
import { cpuTimesOf } from '../turn.ts';

const LOGINS_BEFORE = 500;
const LOGINS = 500;

/** Servers that have just started take turns, login by login. The first is the yardstick. */
export async function quiet(contestants) {
  console.error('one at a time');
  await alternate(contestants, LOGINS_BEFORE);
  const before = contestants.map(({ proxy }) => cpuTimesOf(proxy));
  const latencies = await alternate(contestants, LOGINS);
  const spent = contestants.map(({ proxy }, which) => {
    const [server, database] = cpuTimesOf(proxy).map(
      (time, n) => (time - before[which][n]) / LOGINS,
    );
    return { cpu: server + database, database };
  });
  printTable([
    ['One at a time', 'CPU, ms', 'Postgres', 'Ratio', 'p50, ms'],
    ...spent.map(({ cpu, database }, which) => [
      contestants[which].name,
      cpu.toFixed(1),
      database.toFixed(1),
      (cpu / spent[0].cpu).toFixed(2),
      median(latencies[which]).toFixed(0),
    ]),
  ]);
}

async function alternate(contestants, count: number) {
  const logIns = await Promise.all(contestants.map(({ proxy, journey }) => journey(proxy)));
  const [checks, latencies] = [[], contestants.map(() => [])];
  for (let n = 0; n < count; n++) {
    for (const [which, logIn] of logIns.entries()) {
      const start = performance.now();
      checks.push(await logIn(n));
      latencies[which].push(performance.now() - start);
    }
  }
  for (const check of checks) await check();
  return latencies;
}
