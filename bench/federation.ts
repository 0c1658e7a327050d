// npm run bench:federation [-- ENTITIES...]
// Prints the table in docs/federations.md. Needs Linux and xmlsec1.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openEmbeddedPostgres } from '../src/platform/embedded-postgres/open.ts';
import { createPublisher, ID_ATTRIBUTE, member } from './federation/aggregate.ts';
import { startHost, startServer } from './federation/server.ts';
import { median, percentile, printHardware, printTable } from './measure/figures.ts';
import { peakMemory, residentMemory } from './measure/processes.ts';

const REFRESHES = 5;
const SEARCHED_FOR = 25;
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1000, 3000, 10_000];

async function measure(count: number) {
  const directory = mkdtempSync(join(tmpdir(), 'stile-bench-'));
  const stops = [() => rmSync(directory, { recursive: true, force: true })];
  try {
    const postgres = await openEmbeddedPostgres(join(directory, 'data'));
    stops.push(() => postgres.close());
    const host = await startHost();
    stops.push(host.close);
    const { certificateFile: certificate, publish } = await createPublisher(directory);
    const file = join(directory, 'aggregate.xml');
    async function serve() {
      const federation = { name: 'bench', metadata: host.url, certificate };
      const started = await startServer(directory, federation, postgres);
      stops.push(started.stop);
      return started;
    }

    await publish(count, file);
    void host.offer(file);
    const server = await serve();
    await server.loaded(1);
    const search = await server.discovery();

    const rounds = [];
    for (let round = 1; round <= REFRESHES; round++) {
      console.error(`${count} entities: refresh ${round} of ${REFRESHES}`);
      await publish(count, file);
      const xmlsec = await verifyWithXmlsec(file, certificate);
      await server.longestStall();
      const began = await host.offer(file);
      const searchable = server.loaded(1 + round).then(() => search('university'));
      const peak = await peakMemory(server.pid, searchable);
      const seconds = (performance.now() - began) / 1000;
      await sleep(1000);
      const stall = await server.longestStall();
      rounds.push({ xmlsec, seconds, peak, stall, after: residentMemory(server.pid) });
    }
    const searches = await timeSearches(search, count);
    await server.stop();
    const { secondsToReady } = await serve();
    return figuresOf({ bytes: statSync(file).size, rounds, searches, secondsToReady });
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
}

async function verifyWithXmlsec(file: string, certificate: string) {
  const began = performance.now();
  const args = ['--verify', '--pubkey-cert-pem', certificate, ...ID_ATTRIBUTE, file];
  const xmlsec = spawn('xmlsec1', args, { stdio: 'ignore' });
  const peak = await peakMemory(xmlsec.pid, once(xmlsec, 'exit'));
  if (xmlsec.exitCode !== 0) throw new Error('xmlsec1 refused the aggregate.');
  return { seconds: (performance.now() - began) / 1000, peak };
}

/** Types names and addresses letter by letter: the first letters match nearly everything. */
async function timeSearches(search, count: number) {
  const typing = (text, from) => [...text.slice(from)].map((_, n) => text.slice(0, from + n + 1));
  const queries = Array.from({ length: SEARCHED_FOR }, (_, n) => {
    const { names, domain } = member(2 * Math.floor((n * count) / SEARCHED_FOR / 2));
    return [...typing(names[n % 3][1], 0), ...typing(`anna@${domain}`, 5)];
  });
  const times = [];
  for (const query of queries.flat()) {
    const began = performance.now();
    await search(query);
    times.push(performance.now() - began);
  }
  return times;
}

function figuresOf({ bytes, rounds, searches, secondsToReady }) {
  const most = (of) => Math.max(...rounds.map(of)).toFixed(0);
  const [theirs, ours] = [({ xmlsec }) => xmlsec.seconds, ({ seconds }) => seconds].map((of) =>
    median(rounds.map(of)),
  );
  return {
    'Size of the aggregate': `${(bytes / 1e6).toFixed(0)} MB`,
    '`xmlsec1 --verify`': `${theirs.toFixed(2)} s`,
    'Refresh: download, verify, store, index': `${ours.toFixed(2)} s`,
    'Refresh, in times xmlsec1': (ours / theirs).toFixed(1),
    'Peak memory of xmlsec1': `${most(({ xmlsec }) => xmlsec.peak)} MB`,
    'Peak memory of server and reader together': `${most(({ peak }) => peak)} MB`,
    'Server a second after a refresh': `${most(({ after }) => after)} MB`,
    'Longest stall of the event loop': `${most(({ stall }) => stall)} ms`,
    'Search page over HTTP, 95th percentile': `${percentile(searches, 0.95).toFixed(1)} ms`,
    'Restart from the stored copy, until ready': `${secondsToReady.toFixed(1)} s`,
  };
}

const columns = [];
for (const count of sizes) columns.push(await measure(count));
printTable([
  ['Entities', ...sizes.map((count) => count.toLocaleString('en'))],
  ...Object.keys(columns[0]).map((name) => [name, ...columns.map((figures) => figures[name])]),
]);
printHardware();
