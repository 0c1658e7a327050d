import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../platform/clock.ts';
import type { Metrics } from '../../platform/metrics.ts';
import { createDirectory, twiceConfigured } from './refresh/directory.ts';
import { isUrl } from './refresh/download.ts';
import { hasExpired } from './reading/edition.ts';
import type { SamlEntities } from './entities.ts';
import { createFeed, type Feed, type FeedPlatform } from './refresh/feed.ts';
import { registerGauges } from './refresh/gauges.ts';
import { keepFresh } from './refresh/schedule.ts';
import type { TrustSettings } from './parties/settings.ts';
import { sourcesOf } from './refresh/sources.ts';

/** How long the start waits for a URL of which there is no copy yet. */
const FIRST_DOWNLOAD = 2 * SECOND;

/** Only the operator's own mistakes stop the start: another party's outage does not. */
export async function openSamlEntities(
  platform: FeedPlatform & { metrics: Metrics },
  settings: TrustSettings,
): Promise<SamlEntities & { stop(): Promise<void> }> {
  const { clock, metrics } = platform;
  const feeds = sourcesOf(settings).map((source) => createFeed(platform, source));
  await Promise.all(feeds.map((feed) => feed.restore()));

  const stopping = new AbortController();
  setMaxListeners(Infinity, stopping.signal);
  const runs = feeds.map((feed) => {
    const first = feed.refresh(stopping.signal);
    return {
      ready: readyAfter(first, feed, clock()),
      stopped: first.then(() => keepFresh(feed, clock, stopping.signal)),
    };
  });
  async function stop(): Promise<void> {
    stopping.abort();
    await Promise.all(runs.map(({ stopped }) => stopped));
  }
  await Promise.all(runs.map(({ ready }) => ready));

  const mistakes = [...unreadableOwnFiles(feeds), ...twiceConfigured(feeds)];
  if (mistakes.length > 0) {
    await stop();
    throw new Error(mistakes.map(({ source, fault }) => `${source}: ${fault}`).join('\n'));
  }
  registerGauges(metrics.registry, feeds, clock);
  return { ...createDirectory(feeds, clock), stop };
}

async function readyAfter(refresh: Promise<void>, feed: Feed, now: number): Promise<void> {
  if (!isUrl(feed.source.link.metadata)) return refresh;
  const { lifetime } = feed.state;
  if (lifetime && !hasExpired(lifetime, now)) return;
  await Promise.race([refresh, sleep(FIRST_DOWNLOAD, undefined, { ref: false })]);
}

function unreadableOwnFiles(feeds: Feed[]): { source: string; fault: string }[] {
  return feeds.flatMap(({ source, state: { edition, fault } }) =>
    source.ownFile && !edition && fault ? { source: source.name, fault } : [],
  );
}
