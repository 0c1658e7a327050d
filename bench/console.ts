// npm run bench:console [-- --accounts 1000000 --rows 10000000]
// Times the console's pages, and what it adds to a login. Fails if a page is over its limit.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { countAudit } from '../src/admin/console/counts/count-audit.ts';
import { countPeople } from '../src/admin/console/counts/count-people.ts';
import { connectDatabase, sql } from '../src/platform/database.ts';
import { openEmbeddedPostgres } from '../src/platform/embedded-postgres/open.ts';
import { createLog } from '../src/platform/log.ts';
import { authenticatorApp } from '../test/support/authenticator-app.ts';
import { accountOf, givenNameOf, referenceOf, seed } from './console/seed.ts';
import { TOTP_SECRET } from './logins/database.ts';
import { answerAtHome, homeMetadata, SCOPE } from './logins/home.ts';
import { samlService, serviceMetadata } from './logins/services.ts';
import { takeTurn } from './logins/turn.ts';
import { newVisitor } from './logins/visitor.ts';
import { median, percentile, printHardware, printTable } from './measure/figures.ts';
import { freeAddress, serveStile } from './measure/stile.ts';

const LIMIT = 200;
const { values } = parseArgs({
  options: {
    accounts: { type: 'string', default: '1000000' },
    rows: { type: 'string' },
    requests: { type: 'string', default: '40' },
  },
});
const [accounts, requests] = [Number(values.accounts), Number(values.requests)];
const rows = Number(values.rows ?? 10 * accounts);
assert.ok(
  [accounts, rows, requests].every(Number.isInteger) &&
    accounts >= 100 &&
    rows >= 100 &&
    requests > 0,
  '--accounts and --rows take a whole number from 100, and --requests one from 1',
);

let turn = 0;
/** Strides through the tables, so that none is served from one warm corner. */
const next = (below: number) => (++turn * 104_729) % below;
/** At the confined agent's home, and not staff. */
const someone = () => 8 + 4 * next(Math.floor(accounts / 4) - 2);

const PAGES = {
  Overview: () => '',
  'Search: a given name': () => `/search?q=${givenNameOf(someone())}`,
  'Search: an address': () => `/search?q=user${someone()}@${SCOPE}`,
  'Search: how all addresses begin': () => '/search?q=use',
  'Search: a reference': () => `/search?q=${referenceOf(25 + 25 * next(Math.floor(rows / 25)))}`,
  'A person': () => `/people/${accountOf(someone())}`,
  'A confirmation': () => `/people/${accountOf(someone())}/reset`,
  Audit: () => '/audit',
  'Audit: a person': () => `/audit?user=${accountOf(someone())}`,
  'Audit: a service': () => `/audit?service=sp${next(200)}`,
  'Audit: failures at a home and service': () =>
    `/audit?home=home&event=problem&service=sp${next(200)}`,
  'Audit: a rare event at a busy service': () => '/audit?event=reset&service=saml',
  'A home': () => '/homes/home',
  'A service': () => '/services/saml',
  Explain: () => `/explain?ask=yes&service=saml&class=mfa&user=${accountOf(someone())}`,
};

await using stops = new AsyncDisposableStack();
process.once('SIGINT', () => stops.disposeAsync().finally(() => process.exit(130)));
const postgres = await openEmbeddedPostgres(join(newDirectory(), 'data'));
stops.defer(postgres.close);

const without = await serve(undefined);
const seeding = await secondsFor(() => seed(postgres, accounts, rows));
console.log(`${accounts} accounts and ${rows} audit rows, stored in ${seeding.toFixed(0)} s.`);
await timeCounting();
const stile = await serve({
  staff: [
    { user: `${accountOf(0)}@bench.example`, role: 'admin' },
    { user: `${accountOf(4)}@bench.example`, role: 'agent', homes: ['home'] },
  ],
});
await timePages([await logIn('user0'), await logIn('user4')]);
await compareLogins();
printHardware();

function newDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'stile-bench-'));
  stops.defer(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

async function serve(admin: object | undefined) {
  const directory = newDirectory();
  writeFileSync(join(directory, 'home.xml'), homeMetadata);
  writeFileSync(join(directory, 'service.xml'), serviceMetadata);
  const listen = await freeAddress();
  const baseUrl = `http://${listen}`;
  const config = {
    ...{ baseUrl, listen, admin },
    limits: { loginsPerMinute: 1_000_000 },
    identityProviders: [{ name: 'home', saml: { metadata: 'home.xml' } }],
    services: [{ name: 'saml', saml: { metadata: 'service.xml' } }],
  };
  const { pid, stop } = await serveStile(directory, config, postgres);
  stops.defer(stop);
  return { baseUrl, pid, saml: await samlService(`${baseUrl}/saml/idp/metadata`) };
}

async function secondsFor(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function timeCounting() {
  const database = connectDatabase(postgres.url, createLog('warn'));
  const ofAudit = await secondsFor(async () => {
    while (await countAudit(database, Date.now()));
  });
  const ofPeople = await secondsFor(() => countPeople(database, Date.now()));
  const { logins } = await database.first(sql`
    SELECT sum(count)::bigint AS logins FROM daily_counts WHERE measure = 'logins' AND homes = '{}'`);
  await database.run(sql`ANALYZE daily_counts`);
  await database.close();
  console.log(
    `Counting in the background took ${((1000 * ofAudit) / logins).toFixed(3)} ms a login, and ${ofPeople.toFixed(1)} s for the people.\n`,
  );
}

async function logIn(username: string) {
  const visitor = newVisitor();
  const atHome = await visitor.go(`${stile.baseUrl}/admin`);
  const { action, fields } = await visitor.go(...answerAtHome(atHome.url, username));
  const code = authenticatorApp(TOTP_SECRET, Date.now).codeAt(Date.now());
  await visitor.go(action, { ...fields, code });
  return visitor;
}

async function timePages(staff) {
  const table = [['Page, in ms', 'Admin, p50', 'p95', 'Agent of one home, p50', 'p95']];
  for (const [name, pathOf] of Object.entries(PAGES)) {
    const figures = [];
    for (const visitor of staff) {
      const times = [];
      for (let request = -2; request < requests; request++) {
        const start = performance.now();
        const { action } = await visitor.go(`${stile.baseUrl}/admin${pathOf()}`);
        assert.ok(action.endsWith('/admin/search'), `${name} is not a page of the console`);
        if (request >= 0) times.push(performance.now() - start);
      }
      figures.push(median(times), percentile(times, 0.95));
    }
    if (Math.max(...figures) > LIMIT) process.exitCode = 1;
    table.push([name, ...figures.map((figure) => figure.toFixed(0))]);
  }
  printTable(table);
  if (process.exitCode) console.log(`A page took over ${LIMIT} ms at the 95th percentile.\n`);
}

/** Two servers on the one database take turns. */
async function compareLogins() {
  const journey = (proxy) => async () => {
    const [visitor, username] = [newVisitor(), `user${someone()}`];
    const { url, receive } = proxy.saml(username);
    return receive(await visitor.go(...answerAtHome((await visitor.go(url)).url, username)));
  };
  const turns = [[], []];
  for (let round = -2; round < 5; round++) {
    for (const [which, proxy] of [without, stile].entries()) {
      const result = await takeTurn({ proxy, journey }, 5 * requests, 4);
      if (round >= 0) turns[which].push(result);
    }
  }
  printTable([
    ['A SAML login', "Stile's CPU, ms", 'p50, ms'],
    ...['Without `admin`', 'With it'].map((name, which) => [
      name,
      median(turns[which].map(({ cpu }) => cpu)).toFixed(1),
      median(turns[which].flatMap(({ latencies }) => latencies)).toFixed(1),
    ]),
  ]);
}
