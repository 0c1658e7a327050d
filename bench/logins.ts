// npm run bench [-- [--quick] [quiet] [busy] [replicas] [soak]]
// Prints the tables in docs/performance.md. Needs Linux, and `test/interop/peers/peers install`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { busy } from './logins/cases/busy.ts';
import { quiet } from './logins/cases/quiet.ts';
import { replicas } from './logins/cases/replicas.ts';
import { soak } from './logins/cases/soak.ts';
import {
  oidcLogin,
  sameSiteLogin,
  samlLogin,
  singleSignOn,
  totpStepUp,
} from './logins/journeys.ts';
import { startSimpleSamlPhp, startStile } from './logins/proxies.ts';
import { printHardware, printTable } from './measure/figures.ts';
import { sharedMemory } from './measure/processes.ts';

const CASES = ['quiet', 'busy', 'replicas', 'soak'];

const { values, positionals } = parseArgs({
  options: { quick: { type: 'boolean' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !CASES.includes(name));
if (unknown) throw new Error(`There is no case "${unknown}". Choose from ${CASES.join(', ')}.`);
const usual = values.quick ? ['quiet', 'busy'] : CASES;
const wanted = (name: string) => (positionals.length > 0 ? positionals : usual).includes(name);

await using stops = new AsyncDisposableStack();
process.once('SIGINT', () => stops.disposeAsync().finally(() => process.exit(130)));
const directory = mkdtempSync(join(tmpdir(), 'stile-bench-'));
stops.defer(() => rmSync(directory, { recursive: true, force: true }));
const stileWith = (name: string, accounts: number) =>
  startStile(join(directory, name), stops, accounts);

const stile = await stileWith('small', 1000);
const isCompared = wanted('quiet') || wanted('busy');
const baseline = isCompared && (await startSimpleSamlPhp(join(directory, 'baseline'), stops));
// Each has a server of its own, so that all have had the same warming up.
const sameWork = isCompared && [
  { name: 'SimpleSAMLphp: SAML login', proxy: baseline, journey: samlLogin },
  { name: 'Stile: SAML login', proxy: stile, journey: samlLogin },
  {
    name: 'Stile: SAML login, home on the same site',
    proxy: await stileWith('near', 1000),
    journey: sameSiteLogin,
  },
];
if (wanted('quiet')) await quiet(sameWork);

const needsLarge = !values.quick && (wanted('busy') || wanted('soak'));
const large = needsLarge ? await stileWith('large', 1_000_000) : undefined;
if (wanted('busy')) {
  const onLarge = {
    name: 'Stile: SAML login, 1,000,000 accounts',
    proxy: large,
    journey: samlLogin,
  };
  const otherWork = [
    { name: 'Stile: OIDC login', proxy: stile, journey: oidcLogin },
    { name: 'Stile: SAML login with TOTP', proxy: stile, journey: totpStepUp },
    { name: 'Stile: SAML single sign-on', proxy: stile, journey: singleSignOn },
  ];
  await busy([large ? [...sameWork, onLarge] : sameWork, otherWork], values.quick ? 3 : 7);
  printFootprint();
}
if (wanted('replicas')) await replicas(stile);
if (wanted('soak')) await soak(large ?? stile);
printHardware();

function printFootprint() {
  const megabytes = (count: number) => `${count.toFixed(0)} MB`;
  printTable([
    ['Process', 'Memory'],
    ['Stile, idle after its start', megabytes(stile.idleMemory)],
    ['Stile, after those rounds', megabytes(sharedMemory(stile.pid))],
    ["Stile's Postgres", megabytes(sharedMemory(stile.databasePid))],
    ['SimpleSAMLphp, with Apache', megabytes(sharedMemory(baseline.pid))],
  ]);
}
