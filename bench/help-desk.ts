// Times the help desk's searches on the embedded Postgres, through the operations layer, without HTTP.
// Usage: node bench/help-desk.ts [ACCOUNTS]. There are ten audit rows for each account.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { show } from '../src/help-desk/operations/account.ts';
import { searchAudit } from '../src/help-desk/operations/audit.ts';
import { find } from '../src/help-desk/operations/find.ts';
import { DAY, HOUR } from '../src/platform/clock.ts';
import { connectDatabase, sql } from '../src/platform/database.ts';
import { openEmbeddedPostgres } from '../src/platform/embedded-postgres/open.ts';
import { createLog } from '../src/platform/log.ts';
import { migrate } from '../src/platform/postgres/migrate.ts';
import { median, percentile, printHardware, printTable } from './measure/figures.ts';

const RUNS = 40;
const accounts = Number(process.argv[2] ?? 1e6);
const log = createLog('silent');
const directory = mkdtempSync(join(tmpdir(), 'stile-bench-'));
const postgres = await openEmbeddedPostgres(join(directory, 'data'));
const database = connectDatabase(postgres.url, log, HOUR);

const md5 = (text: string) => createHash('md5').update(text).digest('hex');
const homes = Array.from({ length: 100 }, (_, n) => ({
  protocol: 'saml',
  id: `h${n}`,
  policy: {},
}));
const reaching = (reach: string[] | undefined) => ({
  database,
  clock: Date.now,
  scope: 'stile.example',
  homes: { names: [], atHand: () => homes },
  actor: { kind: 'token', name: 'bench', role: 'agent', reach },
});
const [everyone, large, small] = [undefined, ['saml:h0'], ['saml:h99']].map(reaching);

const people = async (call, text: string) => (await find(call, text)).people;
const rows = async (call, filter: object) =>
  (await searchAudit(call, { limit: 50, ...filter })).rows;

/** Each gets the number of an account, and must find something unless it says "nothing". */
const SEARCHES = {
  'A full name': (n) => people(everyone, `given${n % 20} family${md5(`${n % 50000}`).slice(0, 6)}`),
  'A name that one in twenty has': (n) => people(everyone, `given${n % 20}`),
  'The same, for the agent of a small home': () => people(small, 'given19'),
  'An address': (n) => people(everyone, `mail${n}@example.org`),
  'An identifier': (n) => people(everyone, `user${n}@example.org`),
  'The beginning of every identifier': () => people(everyone, 'use'),
  'That beginning, for the agent of a small home': () => people(small, 'use'),
  'The beginning of every address, likewise': () => people(small, 'mai'),
  'A pairwise identifier': (n) => people(everyone, `${md5(`pairwise ${n}`)}@stile.example`),
  'A reference': (n) => people(everyone, `AAAAA-${md5(`${n}`).slice(0, 5)}`),
  'A name that finds nothing': (n) => people(everyone, `nobody${n}`),
  'One person': async (n) => (await show(everyone, { name: md5(`${n}`) })).result.identities,
  'Audit: the latest': () => rows(everyone, {}),
  'Audit: a person': (n) => rows(everyone, { user: { name: md5(`${n}`) } }),
  'Audit: a service': (n) => rows(everyone, { service: `s${n % 47}` }),
  'Audit: a home and a service': (n) => rows(everyone, { home: 'h0', service: `s${n % 47}` }),
  'Audit: a rare event, half a year ago': () =>
    rows(everyone, { event: 'reset', until: Date.now() - 180 * DAY }),
  'Audit: a page far back': (n) => rows(everyone, { cursor: n + 100 }),
  'Audit: the agent of a large home': () => rows(large, {}),
  'Audit: the agent of a small home, a rare event': () => rows(small, { event: 'reset' }),
  'Audit: a service that finds nothing': () => rows(large, { service: 'none' }),
};

try {
  printHardware();
  await migrate(postgres.url, log);
  await fill();
  const table = [['Search', 'Median', '95th percentile']];
  for (const [name, search] of Object.entries(SEARCHES)) {
    const times = [];
    for (let run = 1; run <= RUNS; run++) {
      const start = performance.now();
      const found = await search(1 + ((run * 104729) % accounts));
      times.push(performance.now() - start);
      assert.equal(found.length === 0, name.includes('nothing'), name);
    }
    table.push([
      name,
      ...[median(times), percentile(times, 0.95)].map((ms) => `${ms.toFixed(0)} ms`),
    ]);
  }
  printTable(table);
} finally {
  await database.close();
  await postgres.close();
  rmSync(directory, { recursive: true, force: true });
}

/** Half of all people are at one home, and the rest at fifty. One row in a hundred is no login. */
async function fill() {
  const each = sql`generate_series(1, ${accounts}::int) AS n`;
  const id = sql`md5(n::text)`;
  const home = sql`'saml:h' || CASE WHEN n % 2 = 0 THEN 0 ELSE n % 100 END`;
  const words = sql`ARRAY['given' || n % 20, 'family' || left(md5((n % 50000)::text), 6)]`;
  for (const statement of [
    sql`INSERT INTO accounts (id, created_at) SELECT ${id}, now() FROM ${each}`,
    sql`INSERT INTO identities (id, account_id, home, name, name_words, mail, created_at, last_seen_on)
        SELECT ${id}, ${id}, ${home}, array_to_string(${words}, ' '), array_to_tsvector(${words}),
               'mail' || n || '@example.org', now(), now() FROM ${each}`,
    sql`INSERT INTO identifiers (home, value, kind, identity_id)
        SELECT ${home}, 'user' || n || '@example.org', 'eppn', ${id} FROM ${each}`,
    sql`INSERT INTO pairwise_identifiers SELECT ${id}, 'saml:s0', md5('pairwise ' || n) FROM ${each}`,
    sql`INSERT INTO audit (at, event, actor, account_id, reference, service, home, detail)
        SELECT now() - interval '360 days' * (1 - row / (10.0 * ${accounts})),
               CASE WHEN row % 101 = 0 THEN 'reset' ELSE 'login' END, 'user', ${id},
               upper(CASE WHEN row = n THEN 'AAAAA-' ELSE 'BBBBB-' END || left(md5(row::text), 5)),
               's' || row % 47, ${home}, json_build_object('reason', repeat('x', 250))
        FROM generate_series(1, 10 * ${accounts}::int) AS row,
             LATERAL (SELECT 1 + (row - 1) % ${accounts}::int AS n) AS person`,
    sql`VACUUM ANALYZE`,
  ]) {
    await database.run(statement);
  }
}
