import type { RequestHandler } from 'express';
import type { Config } from '../config/schema.ts';
import type { Discovery } from '../oidc/client/connection.ts';
import { createBrowsers } from '../platform/browser/browsers.ts';
import type { Clock } from '../platform/clock.ts';
import { connectDatabase } from '../platform/database.ts';
import { limitRefusals, limitRequests } from '../platform/http/rate-limits.ts';
import { openKeyRing } from '../platform/keys/key-ring.ts';
import { createSealer } from '../platform/keys/sealer.ts';
import { createLog, type Log } from '../platform/log.ts';
import { createMetrics } from '../platform/metrics.ts';
import { migrate } from '../platform/postgres/migrate.ts';
import type { Platform } from '../platform/platform.ts';
import { startSweeping } from '../platform/postgres/sweep.ts';
import { keptParts, type Keep } from '../platform/process/generation.ts';
import { createTrust, type Trust } from '../saml/metadata/trust.ts';

export interface Surroundings {
  databaseUrl: string;
  secret: string;
  previousSecret?: string;
  clock?: Clock;
  log?: Log;
}

export interface Job {
  stop(): Promise<void> | void;
}

/** The parts that no reload replaces. They read only keys that need a restart. */
export interface Lasting {
  platform: Omit<Platform, 'pages'>;
  limits: { logins: RequestHandler; refusals: RequestHandler };
  trust: Trust;
  keepDiscovery: Keep<Discovery>;
  keepJob: Keep<Job>;
  close(): Promise<void>;
}

/** Migrates the database, and opens it. */
export async function openLasting(config: Config, surroundings: Surroundings): Promise<Lasting> {
  const { databaseUrl, clock = Date.now, log = createLog(config.log.level) } = surroundings;
  const { baseUrl, limits } = config;
  const metrics = createMetrics();
  const sealer = createSealer(surroundings.secret, surroundings.previousSecret);
  const browsers = createBrowsers(baseUrl);

  await migrate(databaseUrl, log);
  const database = connectDatabase(databaseUrl, log);
  const keys = await openKeyRing({ database, sealer, clock, log, metrics }).catch(
    async (error: unknown) => {
      await database.close();
      throw error;
    },
  );
  const platform = { baseUrl, clock, log, database, keys, sealer, browsers, metrics };
  const jobs: Job[] = [keys, startSweeping(platform, config.audit.retentionDays)];

  return {
    platform,
    limits: {
      logins: limitRequests(limits.loginsPerMinute),
      refusals: limitRefusals(limits.refusalsPerMinute),
    },
    trust: createTrust(platform),
    keepDiscovery: keptParts(),
    keepJob: keptParts((job) => job.stop()),
    async close() {
      for (const job of jobs) await job.stop();
      await database.close();
    },
  };
}
