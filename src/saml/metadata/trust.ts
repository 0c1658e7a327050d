import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../platform/clock.ts';
import type { Metrics } from '../../platform/metrics.ts';
import { keptParts, type Generation } from '../../platform/process/generation.ts';
import { createDirectory, twiceConfigured } from './refresh/directory.ts';
import { isUrl } from './refresh/download.ts';
import { hasExpired } from './reading/edition.ts';
import type { SamlEntities } from './entities.ts';
import { createFeed, type Feed, type FeedPlatform } from './refresh/feed.ts';
import { fingerprintOf } from './refresh/fingerprint.ts';
import { registerGauges } from './refresh/gauges.ts';
import { runFeed, type FeedRun } from './refresh/schedule.ts';
import type { TrustSettings } from './parties/settings.ts';
import { sourcesOf } from './refresh/sources.ts';

/** How long the start waits for a URL of which there is no copy yet. */
const FIRST_DOWNLOAD = 2 * SECOND;

/** The sources of metadata. One whose entry has not changed runs on through a reload. */
export interface Trust {
  /** Only the operator's own mistakes stop the start: another party's outage does not. */
  open(settings: TrustSettings, generation: Generation): Promise<SamlEntities>;
}

export function createTrust(platform: FeedPlatform & { metrics: Metrics }): Trust {
  const { clock, metrics } = platform;
  const keep = keptParts<FeedRun>((run) => run.stop());
  // The feeds in force come first. During a reload, those that are to follow stand behind them.
  const opened = new Set<Feed[]>();
  const inForce = (): Feed[] => [...opened][0] ?? [];
  registerGauges(metrics.registry, inForce, clock);

  const serves = ({ state: { lifetime } }: Feed): boolean =>
    lifetime !== undefined && !hasExpired(lifetime, clock());

  /** Such a feed must serve too before a reload may go on, or logins under way would fail. */
  const takesOver = ({ source }: Feed): boolean =>
    inForce().some(
      (old) =>
        (old.source.name === source.name || old.source.link.metadata === source.link.metadata) &&
        serves(old),
    );

  async function ready({ feed, restored, refreshed }: FeedRun): Promise<void> {
    if (inForce().includes(feed)) return;
    await restored;
    if (!isUrl(feed.source.link.metadata)) return refreshed;
    if (serves(feed)) return;
    if (takesOver(feed)) return refreshed;
    await Promise.race([refreshed, sleep(FIRST_DOWNLOAD, undefined, { ref: false })]);
  }

  function unusable(feed: Feed): { source: string; fault: string }[] {
    const { source, state } = feed;
    const lacking = source.ownFile ? !state.edition : !serves(feed) && takesOver(feed);
    return lacking && state.fault ? [{ source: source.name, fault: state.fault }] : [];
  }

  return {
    async open(settings, generation) {
      const runs = sourcesOf(settings).map((source) =>
        keep(generation, fingerprintOf(source), () => runFeed(createFeed(platform, source), clock)),
      );
      await Promise.all(runs.map(ready));
      generation.signal.throwIfAborted();

      const feeds = runs.map(({ feed }) => feed);
      const mistakes = [...feeds.flatMap(unusable), ...twiceConfigured(feeds)];
      if (mistakes.length > 0) {
        throw new Error(mistakes.map(({ source, fault }) => `${source}: ${fault}`).join('\n'));
      }
      opened.add(feeds);
      generation.atEnd(() => void opened.delete(feeds));
      return createDirectory(feeds, clock);
    },
  };
}
