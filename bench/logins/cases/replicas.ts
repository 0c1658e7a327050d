import { median, printTable } from '../../measure/figures.ts';
import { samlLogin } from '../journeys.ts';
import { takeTurn } from '../turn.ts';

const WARM_UP_ROUNDS = 3;
const ROUNDS = 3;
const LOGINS_A_TURN = 1000;
const AT_ONCE = 16;

/** One replica and two take turns on one database. With two, each request goes to the next. */
export async function replicas(stile) {
  console.error('one replica and two');
  const second = await stile.withSecondReplica();
  const proxy = { ...stile, secondPid: second.pid };
  const turns = [[], []];
  for (let round = 1 - WARM_UP_ROUNDS; round <= ROUNDS; round++) {
    for (const count of [1, 2]) {
      second.use(round > 0 ? count : 2);
      const before = await stile.database.walWritten();
      const turn = await takeTurn({ proxy, journey: samlLogin }, LOGINS_A_TURN, AT_ONCE);
      const wal = ((await stile.database.walWritten()) - before) / LOGINS_A_TURN;
      if (round > 0) turns[count - 1].push({ ...turn, wal, share: turn.database / turn.cpu });
    }
  }
  second.use(1);
  printTable([
    ['Replicas', 'Logins/s', 'CPU, ms', 'Postgres', "Postgres's share", 'WAL a login, KB'],
    ...turns.map((own, which) => {
      const middle = (figure: string) => median(own.map((turn) => turn[figure]));
      return [
        String(which + 1),
        middle('perSecond').toFixed(0),
        middle('cpu').toFixed(1),
        middle('database').toFixed(1),
        `${(100 * middle('share')).toFixed(0)}%`,
        (middle('wal') / 1000).toFixed(1),
      ];
    }),
  ]);
  for (const table of ['sessions', 'participants', 'audit']) {
    console.log(`A row of ${table} takes ${await stile.database.bytesARow(table)} bytes.`);
  }
}
