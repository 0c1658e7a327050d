import { setTimeout as sleep } from 'node:timers/promises';
import { HOUR, MINUTE, SECOND, type Clock } from '../../../platform/clock.ts';
import { isUrl } from './download.ts';
import type { Feed, FeedState } from './feed.ts';

export interface FeedRun {
  feed: Feed;
  /** Rejects if the stored copy cannot be taken up, and then nothing else is done. */
  restored: Promise<void>;
  /** The first refresh, whether or not it succeeded. */
  refreshed: Promise<void>;
  stop(): Promise<void>;
}

export function runFeed(feed: Feed, clock: Clock): FeedRun {
  const stopping = new AbortController();
  const { signal } = stopping;
  const restored = feed.restore();
  const refreshed = restored.then(() => feed.refresh(signal));
  const stopped = refreshed.then(
    () => keepFresh(feed, clock, signal),
    () => undefined,
  );
  function stop(): Promise<void> {
    stopping.abort();
    return stopped;
  }
  return { feed, restored, refreshed, stop };
}

/** Refreshes a feed whenever it is due, until the signal comes. */
async function keepFresh(feed: Feed, clock: Clock, signal: AbortSignal): Promise<void> {
  // Looking at a file that has not changed costs next to nothing.
  const longest = isUrl(feed.source.link.metadata) ? HOUR : MINUTE;
  while (!signal.aborted) {
    const due = sleep(timeToRefresh(feed.state, longest, clock()), true, { signal, ref: false });
    if (await due.catch(() => false)) await feed.refresh(signal);
  }
}

export function timeToRefresh(
  { lifetime, failures }: Pick<FeedState, 'lifetime' | 'failures'>,
  longest: number,
  now: number,
): number {
  const halfLifeLeft = ((lifetime?.validUntil ?? Infinity) - now) / 2;
  const inUse = lifetime !== undefined && halfLifeLeft > 0;
  const usual = inUse ? Math.min(longest, halfLifeLeft) : Math.min(longest, 5 * MINUTE);
  const retry = failures > 0 ? 5 * SECOND * 2 ** (failures - 1) : Infinity;
  return Math.max(SECOND, Math.min(usual, lifetime?.cacheDuration ?? Infinity, retry));
}
