// npm run bench:xml [-- REFUSALS]
// Posts costly answers to a real `stile serve` with a 400 MB heap, and fails if one takes over
// 250 ms of CPU, or if refused ones make it grow. FUZZ_SEED and FUZZ_SECONDS give other answers.
// Needs Linux.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fetchStileMetadata } from '../src/demo/parties/saml/metadata.ts';
import { openEmbeddedPostgres } from '../src/platform/embedded-postgres/open.ts';
import { costlyAnswer, costlyShapes } from '../test/saml/costly-xml.ts';
import { fromBase64, SIGNATURE, toBase64 } from '../test/saml/edits.ts';
import { fuzzCases } from '../test/support/fuzzing.ts';
import { answerAtHome, homeMetadata, key } from './logins/home.ts';
import { samlService, serviceMetadata } from './logins/services.ts';
import { newVisitor } from './logins/visitor.ts';
import { median, percentile, printHardware, printTable } from './measure/figures.ts';
import { cpuTime, residentMemory } from './measure/processes.ts';
import { send } from './measure/send.ts';
import { freeAddress, serveStile } from './measure/stile.ts';

const MOST_MILLISECONDS = 250;
const MOST_GROWTH_IN_MB = 20;
const COSTLY_ANSWERS = 300;
const REFUSALS = Number(process.argv[2] ?? 10_000);

await using stops = new AsyncDisposableStack();
process.once('SIGINT', () => stops.disposeAsync().finally(() => process.exit(130)));
const { pid, baseUrl } = await startStile();
const ask = await samlService(`${baseUrl}/saml/idp/metadata`);
const published = await fetchStileMetadata(`${baseUrl}/saml/sp/metadata`);
const keys = { privateKey: key.privateKey, encryptFor: published.certificates('encryption')[0] };

const { before, after } = await memoryOverRefusals();
const costs = await costOfEach();
const [worst] = costs.toSorted((one, other) => other.cpu - one.cpu);
const times = costs.map(({ cpu }) => cpu);
const withStatus = (wanted) => costs.filter(({ status }) => status === wanted).length;
printTable([
  ['Measure', 'Result'],
  ['Costly answers: accepted, bad, too large', [303, 400, 413].map(withStatus).join(', ')],
  ['CPU for one: median', `${median(times)} ms`],
  ['CPU for one: 99th percentile', `${percentile(times, 0.99)} ms`],
  ['CPU for one: most', `${worst.cpu} ms`],
  ['Memory after the costly answers', `${residentMemory(pid).toFixed(0)} MB`],
  [`Memory before ${REFUSALS.toLocaleString('en')} refusals`, `${before.toFixed(0)} MB`],
  ['Memory after them', `${after.toFixed(0)} MB`],
]);
console.log(`The costliest: ${JSON.stringify(worst)}`);
printHardware();
assert.ok(worst.cpu <= MOST_MILLISECONDS, `An answer took over ${MOST_MILLISECONDS} ms.`);
assert.ok(after - before <= MOST_GROWTH_IN_MB, 'Refused answers made the server grow.');

async function startStile() {
  const directory = mkdtempSync(join(tmpdir(), 'stile-bench-'));
  stops.defer(() => rmSync(directory, { recursive: true, force: true }));
  const postgres = await openEmbeddedPostgres(join(directory, 'data'));
  stops.defer(postgres.close);
  const entry = (name: string, xml: string) => {
    writeFileSync(join(directory, name), xml);
    return [{ name, saml: { metadata: join(directory, name) } }];
  };
  const listen = await freeAddress();
  const config = {
    baseUrl: `http://${listen}`,
    listen,
    limits: { loginsPerMinute: 1_000_000, refusalsPerMinute: 1_000_000 },
    identityProviders: entry('home', homeMetadata),
    services: entry('service', serviceMetadata),
  };
  process.env.NODE_OPTIONS = '--max-old-space-size=400';
  const stile = await serveStile(directory, config, postgres);
  stops.defer(stile.stop);
  return { pid: stile.pid, baseUrl: config.baseUrl };
}

async function answerToNewLogin() {
  const { url } = await newVisitor().go(ask('ada').url);
  return fromBase64(answerAtHome(url, 'ada')[1].SAMLResponse);
}

async function post(xml: string) {
  return (await send(`${baseUrl}/saml/sp/acs`, { SAMLResponse: toBase64(xml) }, {})).status;
}

/** Each is refused at another step, with up to 50 KB in libxml2's memory. */
async function memoryOverRefusals() {
  const genuine = await answerToNewLogin();
  const padded = (at: string) => genuine.replace(at, `${'<a b="c"/>'.repeat(200)}$&`);
  const refused = [
    padded('</saml:Assertion>'),
    padded('<ds:SignatureMethod'),
    padded('</saml:Assertion>').replace('<a ', '<a xmlns:b="relative" '),
    padded('<samlp:Status>').slice(0, -5),
    `<!DOCTYPE a>${padded('<samlp:Status>')}`,
    genuine.replace('<samlp:Status>', `${'<a>'.repeat(99)}${'</a>'.repeat(99)}$&`),
  ];
  async function medianMemoryOver(count: number) {
    const samples = [];
    for (let n = 0; n < count; n++) {
      assert.ok([400, 413].includes(await post(refused[n % refused.length])));
      if (n % 20 === 0) samples.push(residentMemory(pid));
    }
    return median(samples.slice(-25));
  }
  // The heap first grows to its working size.
  return { before: await medianMemoryOver(REFUSALS / 4), after: await medianMemoryOver(REFUSALS) };
}

async function costOfEach() {
  const costs = [];
  for (const shape of fuzzCases(costlyShapes, COSTLY_ANSWERS)) {
    const xml = costlyAnswer((await answerToNewLogin()).replace(SIGNATURE, ''), shape, keys);
    const began = cpuTime(pid);
    const status = await post(xml);
    assert.ok([303, 400, 413].includes(status), `${status} for ${JSON.stringify(shape)}`);
    costs.push({ cpu: cpuTime(pid) - began, status, shape });
  }
  return costs;
}
