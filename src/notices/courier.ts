import { SECOND } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import { messageOf } from '../platform/problem.ts';
import { repeat } from '../platform/process/repeat.ts';
import { noticeMetrics } from './metrics.ts';
import type { Channel, ChannelName, Delivery, Notice } from './notice.ts';
import * as queue from './queue.ts';

const PAUSE = 2 * SECOND;
/** So that the gauge is read anew, also during a long backlog. */
const MOST_IN_A_ROUND = 100;

type Parts = Pick<Platform, 'database' | 'clock' | 'log' | 'metrics'>;

/** Sends what is in the queue, at least once. Every replica runs one for each channel. */
export interface Courier {
  /** Tries these now. Never rejects: what fails is left for a later round. */
  send(ids: number[]): Promise<void>;
  /** Waits for what is under way, which would otherwise be sent twice. */
  stop(): Promise<void>;
}

export function startCourier(parts: Parts, name: ChannelName, channel: Channel): Courier {
  const { database, clock, log } = parts;
  const { attempts, wait } = noticeMetrics(parts.metrics);
  const labels = { channel: name };
  const underWay = new Set<Promise<void>>();
  let stopped = false;
  let isFailing = false;

  async function settle(notice: Notice, delivery: Delivery): Promise<void> {
    attempts.inc({ ...labels, outcome: delivery.outcome });
    if (delivery.outcome === 'sent') return queue.remove(database, notice);

    const { outcome, cause } = delivery;
    const now = clock();
    const isOver =
      outcome === 'refused' ||
      now - notice.at >= queue.GIVE_UP_AFTER ||
      (outcome === 'limited' && (await queue.isRepeatedLater(database, notice)));
    const message = isOver ? 'notice given up' : 'notice postponed';
    log.warn({ account: notice.accountId, ...labels, event: notice.event, cause }, message);
    return isOver
      ? queue.giveUp(database, notice, cause, now)
      : queue.postpone(database, notice, now);
  }

  async function deliver(among?: number[]): Promise<void> {
    for (let left = among?.length ?? MOST_IN_A_ROUND; left > 0 && !stopped; left--) {
      const notice = await queue.lease(database, name, clock(), among);
      if (!notice) return;
      const delivery = await channel(notice).catch((error: unknown): Delivery => ({
        outcome: 'deferred',
        cause: messageOf(error),
      }));
      await settle(notice, delivery);
      if (delivery.outcome === 'outage') return;
    }
  }

  async function round(): Promise<void> {
    const backlog = (await queue.backlogs(database)).find((one) => one.channel === name);
    isFailing = false;
    wait.set(labels, backlog ? Math.max(0, clock() - backlog.oldestAt) / SECOND : 0);
    if (backlog && backlog.nextDueAt <= clock()) await deliver();
  }

  /** Once for an outage of the database, and not at every round. */
  function report(error: unknown): void {
    if (isFailing) return;
    isFailing = true;
    log.warn({ ...labels, cause: messageOf(error) }, 'the queue of notices was not read');
  }

  function tracked(work: Promise<void>): Promise<void> {
    const done: Promise<void> = work.catch(report).finally(() => underWay.delete(done));
    underWay.add(done);
    return done;
  }

  wait.set(labels, 0);
  const rounds = repeat(PAUSE, () => tracked(round()), report);
  return {
    send: (ids) => tracked(deliver(ids)),
    async stop() {
      stopped = true;
      rounds.stop();
      await Promise.all(underWay);
      wait.remove(labels);
    },
  };
}
