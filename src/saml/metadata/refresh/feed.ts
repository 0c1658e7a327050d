import type { Clock } from '../../../platform/clock.ts';
import type { Database } from '../../../platform/database.ts';
import type { Log } from '../../../platform/log.ts';
import { messageOf } from '../../../platform/problem.ts';
import { copyStore } from './copies.ts';
import { downloadIfChanged, type Download, type Validators } from './download.ts';
import { isOlder, refuseExpired, refuseOlder, type Edition } from '../reading/edition.ts';
import type { Lifetime } from '../reading/lifetime.ts';
import { noParties, type Parties } from '../parties/parties.ts';
import { lifetimeAt, originOf, type Source } from './sources.ts';

/** `stile metadata inspect` lists them all. */
const SKIPS_LOGGED = 100;

export interface FeedState {
  /** The edition in use, with its lifetime and its parties. They are replaced together. */
  edition?: Edition;
  lifetime?: Lifetime;
  parties: Parties;
  /** Why the last refresh failed, and how many in a row have. */
  fault?: string;
  failures: number;
}

/** The last good edition of one source. */
export interface Feed {
  source: Source;
  state: Readonly<FeedState>;
  /** Takes up the stored copy, if it is ahead: after a restart, or another replica's download. */
  restore(): Promise<void>;
  /** Never throws: a failure is logged, and leaves the edition in use. */
  refresh(signal?: AbortSignal): Promise<void>;
}

export interface FeedPlatform {
  database: Database;
  clock: Clock;
  log: Log;
}

export function createFeed(platform: FeedPlatform, source: Source): Feed {
  const { database, clock } = platform;
  const log = platform.log.child({ source: source.name });
  const origin = originOf(source.link);
  const store = source.ownFile ? undefined : copyStore(database, source, origin);
  const state: FeedState = { parties: noParties(), failures: 0 };
  let known: Validators = {};

  function use(edition: Edition, parties: Parties, message: string): void {
    const lifetime = lifetimeAt(source, edition, parties);
    Object.assign(state, { edition, lifetime, parties });
    const validUntil = lifetime.validUntil && new Date(lifetime.validUntil);
    const { homes, services } = parties;
    log.info({ identityProviders: homes.size, services: services.size, validUntil }, message);
  }

  async function restore(): Promise<void> {
    if (!store) return;
    const copy = await store.find();
    if (!copy || (state.edition && isOlder(copy.edition, state.edition, clock()))) {
      // The store has lost what is in use here; only a whole download can fill it again.
      known = {};
      return;
    }
    await store.markUsed(clock());
    if (copy.edition.digest === state.edition?.digest) return;
    const entities = await store.entitiesOf(copy.edition);
    if (entities.length === 0) return;
    use(copy.edition, source.partiesIn({ entities }), 'metadata restored from the database');
    known = copy.validators;
  }

  async function accept(download: Download): Promise<void> {
    const { edition, skipped } = download.metadata;
    const parties = source.partiesIn(download.metadata);
    if (store) {
      refuseExpired(lifetimeAt(source, edition, parties), clock());
      refuseOlder(edition, state.edition, clock());
      await store.save(download, clock());
    }
    known = download.validators;
    if (edition.digest === state.edition?.digest) return;
    use(edition, parties, 'metadata loaded');
    for (const entity of skipped.slice(0, SKIPS_LOGGED)) log.info(entity, 'entity skipped');
    if (skipped.length > SKIPS_LOGGED) {
      log.info({ count: skipped.length - SKIPS_LOGGED }, 'more entities skipped');
    }
  }

  async function refresh(signal?: AbortSignal): Promise<void> {
    try {
      await restore();
      const download = await downloadIfChanged(origin, known, signal);
      if (download) await accept(download);
      if (!state.lifetime) throw new Error('the server answered 304 to the first request');
      refuseExpired(state.lifetime, clock());
      Object.assign(state, { fault: undefined, failures: 0 });
    } catch (error) {
      if (signal?.aborted) return;
      Object.assign(state, { fault: messageOf(error), failures: state.failures + 1 });
      log.error({ cause: state.fault }, 'metadata refresh failed');
    }
  }

  return { source, state, restore, refresh };
}
