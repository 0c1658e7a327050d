import type { Browsers } from './browser/browsers.ts';
import type { Clock } from './clock.ts';
import type { Database } from './database.ts';
import type { KeyRing } from './keys/key-ring.ts';
import type { Sealer } from './keys/sealer.ts';
import type { Log } from './log.ts';
import type { Metrics } from './metrics.ts';
import type { Pages } from './pages/pages.ts';

/** What every other folder stands on. */
export interface Platform {
  /** With no slash at the end. Every address that Stile gives out starts with it. */
  baseUrl: string;
  clock: Clock;
  log: Log;
  database: Database;
  keys: KeyRing;
  sealer: Sealer;
  browsers: Browsers;
  pages: Pages;
  metrics: Metrics;
}
