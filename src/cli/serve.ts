import type { RequestListener } from 'node:http';
import type { Command } from 'commander';
import type { Config } from '../config/schema.ts';
import { listen } from '../platform/listen.ts';
import { createLog, type Log } from '../platform/log.ts';
import type { Metrics } from '../platform/metrics.ts';
import { configOf } from './config-option.ts';
import { onStopSignal } from './stop-signal.ts';
import { openStorage } from './storage.ts';

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('migrate the database, then serve until stopped')
    .action((_options: unknown, command: Command) => serve(configOf(command)));
}

async function serve(config: Config): Promise<void> {
  const log = createLog(config.log.level);
  const stopSignal = new Promise((resolve) => onStopSignal(resolve));
  const stops: (() => Promise<void>)[] = [];
  try {
    // Postgres starts in its own process while this one loads the libraries.
    const [{ createApp }, storage] = await Promise.all([import('../app.ts'), openStorage(config)]);
    stops.push(() => storage.close());

    const app = await createApp(config, { ...storage, log });
    stops.push(() => app.close());

    if (config.metrics) {
      const scraping = await listen(config.metrics.listen, await metricsHandler(app.metrics, log));
      stops.push(() => scraping.drain());
    }
    const serving = await listen(config.listen, app.handler);
    stops.push(() => serving.drain());

    const { baseUrl, listen: address } = config;
    log.info({ baseUrl, ...address, embeddedDatabase: storage.embeddedIn }, 'ready');
    log.info({ signal: await stopSignal }, 'stopping');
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
