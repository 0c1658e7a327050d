import { Gauge } from 'prom-client';
import type { App } from '../../app/running.ts';
import type { Config } from '../../config/schema.ts';
import type { Log } from '../../platform/log.ts';
import { messageOf } from '../../platform/problem.ts';

/** One reload, which tells the log and the metrics how it went, and never throws. */
export function reloader(app: App, read: () => Config, log: Log): () => Promise<void> {
  const gauge = (name: string, help: string): Gauge =>
    new Gauge({ name, help, registers: [app.metrics.registry] });
  const succeeded = gauge('stile_reload_succeeded', '0 if the last reload failed, otherwise 1');
  const waiting = gauge('stile_reload_restart_keys', 'Changed keys that wait for a restart');
  succeeded.set(1);

  return async () => {
    const began = performance.now();
    log.info('reloading');
    try {
      const { changed, needRestart } = await app.reload(read());
      succeeded.set(1);
      waiting.set(needRestart.length);
      if (needRestart.length > 0) {
        log.warn({ keys: needRestart }, 'these keys keep their old values until a restart');
      }
      log.info({ changed, milliseconds: Math.round(performance.now() - began) }, 'reloaded');
    } catch (error) {
      succeeded.set(0);
      log.error({ cause: messageOf(error) }, 'not reloaded; the old configuration stays');
    }
  };
}
