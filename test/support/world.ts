import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { loadConfig } from '../../src/config/load.ts';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { connectDatabase } from '../../src/platform/database.ts';
import { createBrowser } from './browser.ts';
import { runStile } from './cli.ts';
import { movableClock } from './clock.ts';
import { freshDatabase } from './database.ts';
import { capturedLog } from './log.ts';
import { createPeople } from './people.ts';
import { startReplica, takingTurns } from './replicas.ts';
import { scratchDirectory } from './scratch.ts';
import { startStandIn } from './stand-ins.ts';
import { stepUpShortCuts } from './step-up.ts';

interface WorldOptions {
  /** Top-level keys of stile.yaml. */
  config?: object;
  /** By name: changes to the entry in stile.yaml, or null for none. `saml` and `oidc` are given. */
  homes?: object;
  services?: object;
  /** A name for loopback. */
  host?: string;
  path?: string;
  /** False leaves the serving to real processes. */
  app?: boolean;
  database?: { url: string; secret: string };
}

/** Stile on localhost, with a database of its own, and its services and homes on 127.0.0.1. */
export async function startWorld(options: WorldOptions = {}) {
  const directory = scratchDirectory();
  const clock = movableClock();
  const { log, lines: logs } = capturedLog();
  const { url: databaseUrl, secret, ...fresh } = options.database ?? (await freshDatabase());
  const database = options.database ? connectDatabase(databaseUrl, log) : fresh.database;
  const { personFor, ...people } = createPeople(database, clock);

  let handler = (_req, res) => res.writeHead(502).end();
  const front = await listenOnLoopback((req, res) => handler(req, res));
  const baseUrl = `http://${options.host ?? 'localhost'}:${front.port}${options.path ?? ''}`;

  const around = { stileUrl: baseUrl, directory, clock, personFor };
  const homes = await startStandIns('home', options.homes, around);
  const services = await startStandIns('service', options.services, around);
  const parties = [...homes, ...services].map(({ party }) => party);
  const replicas = [];

  const outbox = join(directory, 'sms.jsonl');
  let settings = {
    baseUrl,
    scope: 'stile.example',
    sms: { provider: 'outbox', file: outbox },
    identityProviders: homes.flatMap(({ entry }) => entry ?? []),
    services: services.flatMap(({ entry }) => entry ?? []),
    ...options.config,
  };

  const world = {
    baseUrl,
    directory,
    configFile: join(directory, 'stile.yaml'),
    env: { DATABASE_URL: databaseUrl, STILE_SECRET: secret },
    homes: byName(homes),
    services: byName(services),
    app: undefined,
    database,
    clock,
    logs,
    ...people,
    browser: (person = undefined) => createBrowser(person, baseUrl),
    sms: () => linesOf(outbox).map((line) => JSON.parse(line)),
    smsCode: (phone = undefined) =>
      world
        .sms()
        .filter(({ to }) => to === (phone ?? to))
        .flatMap(({ body }) => body.match(/\b\d{6}\b/) ?? [])
        .at(-1),
    cli: (...args) => runStile(['--config', world.configFile, ...args], { env: world.env }),

    async restart(changes = {}) {
      settings = { ...settings, ...changes };
      writeFileSync(world.configFile, stringify(settings));
      if (options.app === false) return;
      await stopApp();
      const { createApp } = await import('../../src/app.ts');
      const config = loadConfig(world.configFile, process.env);
      world.app = await createApp(config, { databaseUrl, secret, clock, log });
      handler = world.app.handler;
    },
    async serve({ env = {}, config = {}, ...spawning } = {}) {
      const file = join(directory, `replica-${crypto.randomUUID()}.yaml`);
      writeFileSync(file, stringify({ ...settings, ...config }));
      const replica = await startReplica(file, { ...spawning, env: { ...world.env, ...env } });
      replicas.push(replica);
      return replica;
    },
    routeTo(...chosen) {
      handler = takingTurns(chosen);
    },
    refreshMetadata: () => parties.forEach((party) => party.forgetMetadata?.()),
    reset() {
      for (const { party } of homes) party.behaviour = {};
      const records = parties.flatMap(({ requests, received, logouts }) => [
        requests,
        received,
        logouts,
      ]);
      for (const record of [logs, ...records]) record?.splice(0);
    },
    async close() {
      await Promise.all([front, ...homes, ...services].map((server) => server.close()));
      await Promise.all(replicas.map((replica) => replica.stop()));
      await stopApp();
      await database.close();
    },
  };

  async function stopApp() {
    await world.app?.close();
    world.app = undefined;
  }

  await world.restart().catch(async (error) => {
    await world.close();
    throw error;
  });
  return Object.assign(world, stepUpShortCuts(world));
}

function startStandIns(role: 'home' | 'service', changes: object | undefined, around: object) {
  const wanted = Object.entries({ saml: {}, oidc: {}, ...changes }).filter(([, entry]) => entry);
  return Promise.all(wanted.map(([name, entry]) => startStandIn(role, name, entry, around)));
}

function byName(standIns) {
  return Object.fromEntries(standIns.map(({ party }) => [party.name, party]));
}

function linesOf(file: string) {
  return existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
}
