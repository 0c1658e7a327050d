import { Gauge } from 'prom-client';
import type { Clock } from '../clock.ts';
import type { Metrics } from '../metrics.ts';
import { daysLeft } from './certificate.ts';
import { KEY_USES, type Key, type KeyUse } from './stored-keys.ts';

export function showDaysLeft(
  { registry }: Metrics,
  clock: Clock,
  active: (use: KeyUse) => Key,
): void {
  new Gauge({
    name: 'stile_key_days_left',
    help: 'Days until the certificate of the active key expires',
    labelNames: ['use'],
    registers: [registry],
    collect() {
      for (const use of KEY_USES) this.set({ use }, daysLeft(active(use).certificate, clock()));
    },
  });
}
