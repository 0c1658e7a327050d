import { Gauge, type Registry } from 'prom-client';
import { DAY, type Clock } from '../../../platform/clock.ts';
import { hasExpired } from '../reading/edition.ts';
import type { Feed, FeedState } from './feed.ts';

export function registerGauges(registry: Registry, feeds: () => Feed[], clock: Clock): void {
  function gauge(name: string, help: string, read: (state: FeedState) => number): void {
    new Gauge({
      name,
      help,
      labelNames: ['source'],
      registers: [registry],
      collect() {
        this.reset();
        for (const { source, state } of feeds()) this.set({ source: source.name }, read(state));
      },
    });
  }

  gauge('stile_metadata_days_left', 'Days until the metadata in use expires', ({ lifetime }) =>
    lifetime ? ((lifetime.validUntil ?? Infinity) - clock()) / DAY : 0,
  );
  gauge(
    'stile_metadata_refresh_failures',
    'Refreshes that have failed since the last good one',
    ({ failures }) => failures,
  );
  gauge('stile_metadata_parties', 'Identity providers and services in use', ({ parties }) => {
    const all = [...parties.homes.values(), ...parties.services.values()];
    return all.filter((party) => !hasExpired(party, clock())).length;
  });
}
