import { percentile, printTable } from '../../measure/figures.ts';
import { peakMemory } from '../../measure/processes.ts';
import { samlLogin } from '../journeys.ts';
import { takeTurn } from '../turn.ts';

const LOGINS_A_ROW = 4000;
const FEWEST_ROWS = 5;
const MOST_ROWS = 15;
const AT_ONCE = 50;

/** The first row's sessions are expired. The load goes on until the sweep, and a vacuum, are over. */
export async function soak(proxy) {
  console.error('soaking');
  const { database } = proxy;
  const rows = [];

  async function addRow(meanwhile: (turn: Promise<unknown>) => Promise<string>) {
    const turn = takeTurn({ proxy, journey: samlLogin }, LOGINS_A_ROW, AT_ONCE);
    const [peak, happened] = await Promise.all([peakMemory(proxy.pid, turn), meanwhile(turn)]);
    const { perSecond, latencies } = await turn;
    const figures = [peak, perSecond, percentile(latencies, 0.99)].map((one) => one.toFixed(0));
    rows.push([((rows.length + 1) * LOGINS_A_ROW).toLocaleString('en'), ...figures, happened]);
  }
  const nothing = async () => '';

  await addRow(nothing);
  await database.expireSessions();
  for (let expired = await database.expiredSessions(); expired > 0;) {
    if (rows.length === MOST_ROWS) throw new Error('The sweep has not come.');
    await addRow(async (turn) => {
      await turn;
      const left = await database.expiredSessions();
      const swept = expired - left;
      expired = left;
      return swept > 0 ? `${swept.toLocaleString('en')} sessions swept` : '';
    });
  }
  await addRow(async () => {
    const began = performance.now();
    await database.vacuum();
    return `VACUUM, ${((performance.now() - began) / 1000).toFixed(1)} s`;
  });
  do await addRow(nothing);
  while (rows.length < FEWEST_ROWS);

  printTable([
    ['Logins, 50 at a time', 'Peak memory, MB', 'Logins/s', 'p99, ms', 'Meanwhile'],
    ...rows,
  ]);
  console.log(`Ready ${proxy.secondsToReady.toFixed(1)} s after its start.`);
}
