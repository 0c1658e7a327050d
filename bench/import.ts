// npm run bench:import [-- [--only PATTERN] PEOPLE...]
// Times each import as a real process, with durable commits, while other people keep logging in.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs, promisify } from 'node:util';
import { HOUR } from '../src/platform/clock.ts';
import * as inputs from './import/inputs.ts';
import { samlLogin } from './logins/journeys.ts';
import { startStile } from './logins/proxies.ts';
import { printHardware, printTable } from './measure/figures.ts';

const COMPILED = join(import.meta.dirname, '../dist/cli/main.js');
const REPORT_USAGE =
  'data:text/javascript,process.on("exit", () => console.log(JSON.stringify(process.resourceUsage())))';
const PAUSE_BETWEEN_LOGINS = 250;

/** A name, an input, a command, and what it must print after the number of people. */
const IMPORTS = [
  ['Accounts, with a subject each', inputs.accounts, 'import accounts --idp home', 'new,'],
  ['Their factors, as YAML', inputs.yaml, 'import factors', 'TOTP'],
  ['The same again', inputs.yaml, 'import factors', 'unchanged'],
  ['Encrypted export', inputs.fernet, 'import factors --idp home --key-file fernet.key', 'TOTP'],
  ['Keycloak: accounts and factors', inputs.keycloak, 'import factors', 'TOTP'],
  ['Encrypted PSKC', inputs.pskc, 'import factors --key-file pskc.key', 'put in stock'],
  ['Phones, new accounts', inputs.phones(601e6), 'phone import --idp home', 'for new accounts'],
  ['Phones, changed numbers', inputs.phones(603e6), 'phone import --idp home', 'changed'],
] as const;

const { values, positionals } = parseArgs({
  options: { only: { type: 'string', default: '' } },
  allowPositionals: true,
});
const chosen = IMPORTS.filter(([name]) => new RegExp(values.only).test(name));
const sizes = positionals.length > 0 ? positionals.map(Number) : [1e5, 1e6];
for (const people of sizes) await measureAll(people);
printHardware();

async function measureAll(people: number) {
  await using stops = new AsyncDisposableStack();
  const scratch = mkdtempSync(join(tmpdir(), 'stile-bench-'));
  stops.defer(() => rmSync(scratch, { recursive: true, force: true }));
  const cwd = join(scratch, 'stile');
  const stile = await startStile(cwd, stops, 1000);
  await writeFile(join(cwd, 'fernet.key'), inputs.FERNET_KEY.toString('base64url'));
  await writeFile(join(cwd, 'pskc.key'), inputs.PSKC_KEY.toString('hex'));

  const rows = [];
  let written;
  for (const [name, input, command, outcome] of chosen) {
    if (input !== written) await writeFile(join(cwd, 'input'), (written = input)(people));
    const args = ['--import', REPORT_USAGE, COMPILED, ...command.split(' '), 'input'];
    const start = performance.now();
    const running = promisify(execFile)(process.execPath, args, {
      cwd,
      env: { ...process.env, ...stile.env },
      timeout: HOUR,
    }).then(({ stdout }) => ({ stdout, seconds: (performance.now() - start) / 1000 }));
    const [{ stdout, seconds }, logins] = await Promise.all([
      running,
      loginsDuring(running, stile),
    ]);

    assert.ok(stdout.includes(`${people.toLocaleString('en')} ${outcome}`), stdout);
    const usage = JSON.parse(stdout.trimEnd().split('\n').at(-1));
    const cpu = ((usage.userCPUTime + usage.systemCPUTime) / 1e6).toFixed(1);
    const megabytes = (usage.maxRSS / 1024).toFixed(0);
    const slowest = Math.max(...logins).toFixed(0);
    rows.push([name, seconds.toFixed(1), cpu, megabytes, String(logins.length), slowest]);
    console.error(rows.at(-1).join(', '));
  }
  const head = ['Seconds', 'CPU without Postgres', 'Peak MB', 'Logins meanwhile', 'Slowest, ms'];
  printTable([[`${people.toLocaleString('en')} people`, ...head], ...rows]);
}

/** The time that each took. One that fails ends the benchmark. */
async function loginsDuring(running: Promise<unknown>, stile) {
  const ended = Promise.allSettled([running]);
  const times = [];
  do {
    const start = performance.now();
    await samlLogin(stile)();
    times.push(performance.now() - start);
  } while (!(await Promise.race([ended, sleep(PAUSE_BETWEEN_LOGINS)])));
  return times;
}
