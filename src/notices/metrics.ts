import { Counter, Gauge } from 'prom-client';
import type { Metrics } from '../platform/metrics.ts';

interface NoticeMetrics {
  attempts: Counter<'channel' | 'outcome'>;
  wait: Gauge<'channel'>;
}

const made = new WeakMap<Metrics['registry'], NoticeMetrics>();

/** Made when the first channel starts, so that without one they show nowhere. */
export function noticeMetrics({ registry }: Metrics): NoticeMetrics {
  const metrics = made.get(registry) ?? {
    attempts: new Counter({
      name: 'stile_notices_total',
      help: 'Attempts to send a notice',
      labelNames: ['channel', 'outcome'],
      registers: [registry],
    }),
    wait: new Gauge({
      name: 'stile_notice_wait_seconds',
      help: 'How long the oldest unsent notice has waited',
      labelNames: ['channel'],
      registers: [registry],
    }),
  };
  made.set(registry, metrics);
  return metrics;
}
