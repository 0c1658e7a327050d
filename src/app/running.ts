import type { RequestListener } from 'node:http';
import type { Router } from 'express';
import { reloadable, type Changes } from '../config/reloading.ts';
import type { Config } from '../config/schema.ts';
import type { Discovery } from '../oidc/client/connection.ts';
import type { Metrics } from '../platform/metrics.ts';
import { createPages } from '../platform/pages/pages.ts';
import type { Platform } from '../platform/platform.ts';
import { beginGeneration, type Generation } from '../platform/process/generation.ts';
import type { SamlEntities } from '../saml/metadata/entities.ts';
import type { Job, Lasting } from './lasting.ts';
import { mount } from './mount.ts';

export interface App {
  handler: RequestListener;
  metrics: Metrics;
  /** Throws, and changes nothing, if a part cannot be built. Call it once at a time. */
  reload(wanted: Config): Promise<Changes>;
  close(): Promise<void>;
}

/** What the parts of one configuration take over from the one before, where nothing has changed. */
export interface Kept {
  entities: SamlEntities;
  discovery: (issuer: string, start: () => Discovery) => Discovery;
  /** Background work. It is stopped, and started anew, only when its `settings` change. */
  job: (name: string, settings: unknown, start: () => Job) => void;
  /** For work that has nothing to lose, and is started anew by every configuration. */
  untilReload: (job: Job) => void;
}

type Wiring = (platform: Platform, config: Config, kept: Kept) => Promise<Router[]>;

/**
 * A reload builds every configured part anew, and swaps the whole. A request ends with the parts
 * that it began with, and a login goes on with the new ones, since its state is in Postgres.
 */
export async function runApp(lasting: Lasting, first: Config, wiring: Wiring): Promise<App> {
  const closing = new AbortController();
  const generations = new Set<Generation>();

  async function end(generation: Generation): Promise<void> {
    await generation.end();
    generations.delete(generation);
  }

  async function build(
    config: Config,
  ): Promise<{ config: Config; generation: Generation; handler: RequestListener }> {
    closing.signal.throwIfAborted();
    const generation = beginGeneration();
    generations.add(generation);
    try {
      const pages = createPages(config.baseUrl, config.branding, lasting.platform.browsers);
      const platform = { ...lasting.platform, pages };
      const routes = await wiring(platform, config, {
        entities: await lasting.trust.open(config, generation),
        discovery: (issuer, start) => lasting.keepDiscovery(generation, issuer, start),
        job: (name, settings, start) => void lasting.keepJob(generation, [name, settings], start),
        untilReload: (job) => generation.atEnd(() => job.stop()),
      });
      return { config, generation, handler: mount(platform, config, lasting.limits, routes) };
    } catch (error) {
      await end(generation);
      throw error;
    }
  }

  async function close(): Promise<void> {
    closing.abort();
    await Promise.all([...generations].map(end));
    await lasting.close();
  }

  let current = await build(first).catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return {
    handler: (req, res) => current.handler(req, res),
    metrics: lasting.platform.metrics,
    async reload(wanted) {
      const { config, ...changes } = reloadable(current.config, wanted);
      const { generation: before } = current;
      current = await build(config);
      await end(before);
      return changes;
    },
    close,
  };
}
