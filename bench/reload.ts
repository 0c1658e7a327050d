// How long a reload of 200 services takes, and whether memory stays level over many.
// Usage: npm run bench:reload -- [--services 200] [--reloads 200]
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { stringify } from 'yaml';
import { newCredentials } from '../src/demo/parties/credentials.ts';
import { openEmbeddedPostgres } from '../src/platform/embedded-postgres/open.ts';
import { median, printHardware, printTable } from './measure/figures.ts';
import { residentMemory } from './measure/processes.ts';
import { freeAddress, serveStile } from './measure/stile.ts';

const { values } = parseArgs({
  options: {
    services: { type: 'string', default: '200' },
    reloads: { type: 'string', default: '200' },
  },
});
const [services, reloads] = [Number(values.services), Number(values.reloads)];
const PARTS = 5;

const directory = mkdtempSync(join(tmpdir(), 'stile-bench-'));
const folder = join(directory, 'services.d');
const certificate = (await newCredentials('service', 'rsa')).certificate.replace(/-.*-|\s/g, '');

const metadataOf = (site: string) => `
  <EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="${site}">
    <SPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <KeyDescriptor><KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#">
        <X509Data><X509Certificate>${certificate}</X509Certificate></X509Data>
      </KeyInfo></KeyDescriptor>
      <AssertionConsumerService index="0" Location="${site}/acs"
        Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST"/>
    </SPSSODescriptor>
  </EntityDescriptor>`;

/** Every second service speaks SAML. Each has a file of its own. */
function writeService(index: number, displayName: string) {
  const name = `service-${index}`;
  const site = `https://${name}.example`;
  const metadata = join(folder, `${name}.xml`);
  if (index % 2 === 0) writeFileSync(metadata, metadataOf(site));
  const protocol =
    index % 2 === 0
      ? { saml: { metadata } }
      : { oidc: { clientId: name, clientSecret: name, redirectUris: [`${site}/callback`] } };
  writeFileSync(join(folder, `${name}.yaml`), stringify({ name, displayName, ...protocol }));
}

function writeServices(count: number, displayName: string) {
  for (let index = 0; index < count; index++) writeService(index, displayName);
}

mkdirSync(folder);
writeServices(services, 'First');
const storage = await openEmbeddedPostgres(join(directory, 'data'));
const listen = await freeAddress();
const baseUrl = `http://${listen}`;
const stile = await serveStile(
  directory,
  { baseUrl, listen, services: [{ entriesIn: folder }] },
  storage,
).catch(async (error) => {
  await storage.close();
  throw error;
});

let done = 0;
/** From the signal until the new OpenID Provider, which is made on first use, has answered. */
async function reload(changed: number) {
  writeServices(changed, `Edition ${done}`);
  const began = performance.now();
  process.kill(stile.pid, 'SIGHUP');
  await stile.logged('reloaded', ++done);
  assert.ok(
    (await (await fetch(`${baseUrl}/oidc/.well-known/openid-configuration`)).json()).issuer,
  );
  const time = performance.now() - began;
  return { time, memory: residentMemory(stile.pid) };
}

async function rowOf(title: string, count: number, changed: number) {
  const runs = [];
  for (let run = 0; run < count; run++) runs.push(await reload(changed));
  const times = runs.map(({ time }) => time);
  const figures = [median(times), Math.max(...times), median(runs.map(({ memory }) => memory))];
  return [title, ...figures.map((figure) => figure.toFixed(0))];
}

try {
  await fetch(`${baseUrl}/oidc/.well-known/openid-configuration`);
  const count = Math.ceil(reloads / PARTS);
  const rows = [await rowOf(`${services} changed, 10 times`, 10, services)];
  for (let part = 0; part < PARTS; part++) {
    rows.push(await rowOf(`1 changed, reloads ${done + 1} to ${done + count}`, count, 1));
  }
  printHardware();
  printTable([[`Of ${services} services`, 'Median, ms', 'Slowest, ms', 'Resident, MB'], ...rows]);
} finally {
  await stile.stop();
  await storage.close();
  rmSync(directory, { recursive: true, force: true });
}
