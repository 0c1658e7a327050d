// npm run bench [-- --quick]
// Prints the tables in docs/performance.md. Needs Linux, and `test/interop/peers/peers install`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { oidcLogin, samlLogin, singleSignOn, totpStepUp } from './logins/journeys.ts';
import { startSimpleSamlPhp, startStile } from './logins/proxies.ts';
import { takeTurn } from './logins/turn.ts';
import { median, percentile, printHardware, printTable } from './measure/figures.ts';
import { peakMemory, sharedMemory } from './measure/processes.ts';

const quick = process.argv.includes('--quick');
const WARM_UP_ROUNDS = 4;
const ROUNDS = quick ? 3 : 7;
const LOGINS_A_TURN = 500;
const AT_ONCE = 8;

await using stops = new AsyncDisposableStack();
process.once('SIGINT', () => stops.disposeAsync().finally(() => process.exit(130)));
const directory = mkdtempSync(join(tmpdir(), 'stile-bench-'));
stops.defer(() => rmSync(directory, { recursive: true, force: true }));

const baseline = await startSimpleSamlPhp(join(directory, 'baseline'), stops);
const stile = await startStile(join(directory, 'small'), stops, 1000);
const large = quick ? undefined : await startStile(join(directory, 'large'), stops, 1_000_000);

// The other journeys come afterwards, so that these three have had the same warming up.
const sameWork = await compare(
  [
    { name: 'SimpleSAMLphp: SAML login', proxy: baseline, journey: samlLogin },
    { name: 'Stile: SAML login', proxy: stile, journey: samlLogin },
    { name: 'Stile: SAML login, 1,000,000 accounts', proxy: large, journey: samlLogin },
  ].filter(({ proxy }) => proxy),
);
const otherWork = await compare([
  { name: 'Stile: OIDC login', proxy: stile, journey: oidcLogin },
  { name: 'Stile: SAML login with TOTP', proxy: stile, journey: totpStepUp },
  { name: 'Stile: SAML single sign-on', proxy: stile, journey: singleSignOn },
]);
printTable([
  ['Work', 'CPU, ms', 'Range', 'Postgres', 'Logins/s', 'p50, ms', 'p99, ms', 'SQL'],
  ...sameWork,
  ...otherWork,
]);
printFootprint();
if (large) await endure(large);
printHardware();

async function compare(contestants) {
  const turns = contestants.map(() => []);
  for (let round = 1 - WARM_UP_ROUNDS; round <= ROUNDS; round++) {
    console.error(round > 0 ? `round ${round} of ${ROUNDS}` : 'warming up');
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

function printFootprint() {
  const megabytes = (pid: number) => `${sharedMemory(pid).toFixed(0)} MB`;
  printTable([
    ['After those rounds', 'Memory'],
    ['SimpleSAMLphp, with Apache', megabytes(baseline.pid)],
    ['Stile', megabytes(stile.pid)],
    ["Stile's Postgres", megabytes(stile.databasePid)],
  ]);
}

async function endure(proxy) {
  const rows = [];
  for (let done = 4000; done <= 20_000; done += 4000) {
    const turn = takeTurn({ proxy, journey: samlLogin }, 4000, 50);
    const peak = await peakMemory(proxy.pid, turn);
    const { perSecond, latencies } = await turn;
    const figures = [peak, perSecond, percentile(latencies, 0.99)];
    rows.push([done.toLocaleString('en'), ...figures.map((figure) => figure.toFixed(0))]);
  }
  printTable([['Logins, 50 at a time', 'Peak memory, MB', 'Logins/s', 'p99, ms'], ...rows]);
  console.log(`Ready ${proxy.secondsToReady.toFixed(1)} s after its start.`);
}
