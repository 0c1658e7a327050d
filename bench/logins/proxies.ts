import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openEmbeddedPostgres } from '../../src/platform/embedded-postgres/open.ts';
import { startPeers } from '../../test/interop/peers.ts';
import { residentMemory } from '../measure/processes.ts';
import { spread } from '../measure/send.ts';
import { freeAddress, serveStile } from '../measure/stile.ts';
import { openBenchDatabase } from './database.ts';
import { homeMetadata } from './home.ts';
import { client, oidcService, samlService, serviceMetadata } from './services.ts';

const pidIn = (file: string) => parseInt(readFileSync(file, 'utf8'));

function writeMetadata(directory: string) {
  const [home, service] = ['home.xml', 'service.xml'].map((name) => join(directory, name));
  mkdirSync(directory);
  writeFileSync(home, homeMetadata);
  writeFileSync(service, serviceMetadata);
  return { home, service };
}

/** With its sessions in memory, which is the fastest that it can be had. */
export async function startSimpleSamlPhp(directory: string, stops: AsyncDisposableStack) {
  const { home, service } = writeMetadata(directory);
  const peers = await startPeers('/dev/shm');
  stops.defer(peers.stop);
  await peers.run('down');
  const { idp, pidFile } = JSON.parse(await peers.run('baseline', '--idp', home, '--sp', service));
  return { accounts: 1000, pid: pidIn(pidFile), saml: await samlService(idp.metadata) };
}

/** With a Postgres of its own, on disk, with durable commits. */
export async function startStile(directory: string, stops: AsyncDisposableStack, accounts: number) {
  const { home, service } = writeMetadata(directory);
  const postgres = await openEmbeddedPostgres(join(directory, 'data'));
  stops.defer(postgres.close);
  const listen = await freeAddress();
  const baseUrl = `http://${listen}`;
  const config = {
    baseUrl,
    listen,
    limits: { loginsPerMinute: 1_000_000 },
    identityProviders: [{ name: 'home', saml: { metadata: home } }],
    services: [
      { name: 'saml', saml: { metadata: service } },
      { name: 'oidc', oidc: client },
    ],
  };
  await (await serveStile(directory, config, postgres)).stop();
  const database = await openBenchDatabase(postgres, join(directory, 'data/postgres'), accounts);
  stops.defer(database.close);
  const stile = await serveStile(directory, config, postgres);
  stops.defer(stile.stop);

  /** The first replica goes on too. `use` chooses how many of the two get requests. */
  async function withSecondReplica() {
    const [second, own] = [await freeAddress(), join(directory, 'second')];
    mkdirSync(own);
    const { pid, stop } = await serveStile(own, { ...config, listen: second }, postgres);
    stops.defer(stop);
    return { pid, use: (count: number) => spread(baseUrl, [listen, second].slice(0, count)) };
  }

  return {
    ...stile,
    idleMemory: residentMemory(stile.pid),
    withSecondReplica,
    accounts,
    env: { DATABASE_URL: postgres.url, STILE_SECRET: postgres.secret },
    database,
    databasePid: pidIn(join(directory, 'data/postgres/postmaster.pid')),
    saml: await samlService(`${baseUrl}/saml/idp/metadata`),
    oidc: await oidcService(`${baseUrl}/oidc`),
  };
}
