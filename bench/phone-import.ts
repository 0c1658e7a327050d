// Times `stile phone import` as a real process on the embedded Postgres, with durable commits.
// Usage: node bench/phone-import.ts [ROWS...]
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { openEmbeddedPostgres } from '../src/platform/embedded-postgres/open.ts';
import { printHardware } from './measure/figures.ts';

const MAIN = fileURLToPath(new URL('../src/cli/main.ts', import.meta.url));
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit", () => console.log("peak", process.resourceUsage().maxRSS))';
const CONFIG = `
baseUrl: http://localhost
scope: stile.example
identityProviders:
  - { name: home, oidc: { issuer: "http://localhost/home", clientId: a, clientSecret: b } }`;

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1e4, 1e5, 1e6];
printHardware();
const results = [];
for (const rows of sizes) results.push(await measure(rows));
console.table(results);

async function measure(rows: number) {
  const cwd = mkdtempSync(join(tmpdir(), 'stile-bench-'));
  const postgres = await openEmbeddedPostgres(join(cwd, 'data'));
  const env = { ...process.env, DATABASE_URL: postgres.url, STILE_SECRET: postgres.secret };
  const stile = (...args: string[]) =>
    promisify(execFile)(process.execPath, ['--import', REPORT_MEMORY, MAIN, ...args], { cwd, env });

  async function timedImport(firstNumber: number, outcome: string) {
    writeFileSync(join(cwd, 'phones.csv'), phoneList(rows, firstNumber));
    const start = performance.now();
    const { stdout } = await stile('phone', 'import', 'phones.csv', '--idp', 'home');
    const seconds = Number(((performance.now() - start) / 1000).toFixed(1));
    assert.ok(stdout.includes(`${rows.toLocaleString('en')} ${outcome}`), stdout);
    return { seconds, megabytes: Math.round(Number(stdout.match(/peak (\d+)/)[1]) / 1024) };
  }

  try {
    writeFileSync(join(cwd, 'stile.yaml'), CONFIG);
    await stile('migrate');
    const added = await timedImport(601_000_000, 'for new accounts');
    const changed = await timedImport(603_000_000, 'changed');
    return {
      rows,
      'new accounts, s': added.seconds,
      'changed numbers, s': changed.seconds,
      'peak MB': Math.max(added.megabytes, changed.megabytes),
    };
  } finally {
    await postgres.close();
    rmSync(cwd, { recursive: true, force: true });
  }
}

function phoneList(rows: number, firstNumber: number) {
  const row = (_, n: number) =>
    `user.${n}@university.example;+420 ${firstNumber + n};Jiří Novák\r\n`;
  return `\ufeffuser;phone;name\r\n${Array.from({ length: rows }, row).join('')}`;
}
