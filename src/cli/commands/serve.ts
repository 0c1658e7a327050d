import type { RequestListener } from 'node:http';
import { InvalidArgumentError, type Command } from 'commander';
import type { Config } from '../../config/schema.ts';
import { listenAddress } from '../../config/values/values.ts';
import { keepHeapSmall } from '../../platform/process/heap.ts';
import { listen } from '../../platform/http/listen.ts';
import { createLog, type Log } from '../../platform/log.ts';
import type { Metrics } from '../../platform/metrics.ts';
import { tlsWarning } from '../../platform/postgres/connection-settings.ts';
import { configOf } from '../options/config-option.ts';
import { listenForSignals } from '../serve/server-signals.ts';
import { openStorage } from '../storage.ts';

/** What replicas on one host cannot share, though they share the configuration. */
interface Addresses {
  listen?: Config['listen'];
  metrics?: Config['listen'];
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('migrate the database, then serve until stopped; SIGHUP reloads the configuration')
    .option('--listen <host:port>', 'instead of the address in the configuration', parseAddress)
    .option('--metrics <host:port>', 'instead of metrics.listen', parseAddress)
    .action(({ listen, metrics }: Addresses, command: Command) =>
      serve(() => ({
        ...configOf(command),
        ...(listen && { listen }),
        ...(metrics && { metrics: { listen: metrics } }),
      })),
    );
}

function parseAddress(text: string): Config['listen'] {
  const { data } = listenAddress.safeParse(text);
  if (!data) throw new InvalidArgumentError('Give a host and a port, such as 0.0.0.0:8080.');
  return data;
}

async function serve(readConfig: () => Config): Promise<void> {
  const signals = listenForSignals();
  const config = readConfig();
  keepHeapSmall();
  const log = createLog(config.log.level);
  const stops: (() => Promise<void>)[] = [];
  try {
    const storage = await openStorage(config);
    stops.push(() => storage.close());
    if (storage.isNew) log.warn({ dataDir: storage.embeddedIn }, 'made a new, empty database');
    const cause = tlsWarning(storage.databaseUrl, process.env);
    if (cause) log.warn({ cause }, 'weak TLS to the database');

    const { createApp } = await import('../../app.ts');
    const app = await createApp(config, { ...storage, log });
    stops.push(() => app.close());
    const { reloader } = await import('../serve/reload.ts');
    const reload = reloader(app, readConfig, log);

    if (config.metrics) {
      const scraping = await listen(config.metrics.listen, await metricsHandler(app.metrics, log));
      stops.push(() => scraping.drain());
      log.info({ listen: scraping.address }, 'serving metrics');
    }
    const serving = await listen(config.listen, app.handler);
    stops.push(() => serving.drain());

    const { baseUrl } = config;
    const { pid } = process;
    log.info(
      { baseUrl, listen: serving.address, embeddedDatabase: storage.embeddedIn, pid },
      'ready',
    );
    signals.onHangUp(reload);
    log.info({ signal: await signals.stop }, 'stopping');
  } finally {
    for (const stop of stops.reverse()) {
      await stop().catch((error: unknown) => log.error({ err: error }, 'a part did not stop'));
    }
  }
  log.info('stopped');
}

async function metricsHandler({ registry }: Metrics, log: Log): Promise<RequestListener> {
  const { collectDefaultMetrics } = await import('prom-client');
  collectDefaultMetrics({ register: registry });
  return (req, res) => {
    if (req.url?.split('?')[0] !== '/metrics') {
      res.writeHead(404).end();
      return;
    }
    registry.metrics().then(
      (text) => res.writeHead(200, { 'content-type': registry.contentType }).end(text),
      (error: unknown) => {
        log.error({ err: error }, 'metrics were not collected');
        res.writeHead(500).end();
      },
    );
  };
}
