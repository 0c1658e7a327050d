import { median, percentile, printTable } from '../../measure/figures.ts';
import { takeTurn } from '../turn.ts';

const WARM_UP_ROUNDS = 4;
const LOGINS_A_TURN = 500;
const AT_ONCE = 8;

/** Warm servers under load. The contestants of each group take turns. */
export async function busy(groups, rounds: number) {
  const rows = [];
  for (const contestants of groups) rows.push(...(await compare(contestants, rounds)));
  printTable([
    ['Eight at a time', 'CPU, ms', 'Range', 'Postgres', 'Logins/s', 'p50, ms', 'p99, ms', 'SQL'],
    ...rows,
  ]);
}

async function compare(contestants, rounds: number) {
  const turns = contestants.map(() => []);
  for (let round = 1 - WARM_UP_ROUNDS; round <= rounds; round++) {
    console.error(round > 0 ? `round ${round} of ${rounds}` : 'warming up');
    for (const [which, contestant] of contestants.entries()) {
      const turn = await takeTurn(contestant, LOGINS_A_TURN, AT_ONCE);
      if (round > 0) turns[which].push(turn);
    }
  }
  const rows = [];
  for (const [which, contestant] of contestants.entries()) {
    rows.push([contestant.name, ...figuresOf(turns[which]), await statementsOf(contestant)]);
  }
  return rows;
}

function figuresOf(turns) {
  const all = (figure: string) => turns.flatMap((turn) => turn[figure]);
  return [
    median(all('cpu')).toFixed(1),
    [Math.min, Math.max].map((end) => end(...all('cpu')).toFixed(1)).join('–'),
    median(all('database')).toFixed(1),
    median(all('perSecond')).toFixed(0),
    ...[0.5, 0.99].map((share) => percentile(all('latencies'), share).toFixed(0)),
  ];
}

/** The median, as Stile also sweeps and reads its keys now and then. */
async function statementsOf({ proxy, journey }) {
  if (!proxy.database) return 0;
  const logIn = await journey(proxy);
  const counts = [];
  for (let n = 0; n < 5; n++) counts.push(await proxy.database.statementsIn(() => logIn(n)));
  return median(counts);
}
