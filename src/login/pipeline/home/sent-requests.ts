import { LOGIN_LIFETIME } from '../../../accounts/lifetimes.ts';
import type { Clock } from '../../../platform/clock.ts';
import type { HomeRequest } from '../../records/home-organisation.ts';
import type { Login } from '../../records/login.ts';
import type { PendingRequest } from '../login-store.ts';

const MOST_KEPT = 500;

/**
 * The latest requests that this replica sent home, so that most answers are verified without a trip
 * to Postgres. Whether a request still waits is settled there alone, when it is used up.
 */
export interface SentRequests {
  keep(request: HomeRequest, login: Login): void;
  /** Once only: a second answer is judged by what is stored. */
  take(id: string): PendingRequest | undefined;
}

export function createSentRequests(clock: Clock): SentRequests {
  const sent = new Map<string, { request: PendingRequest; until: number }>();
  return {
    keep(request, { browser, arrivedAt, request: { service } }) {
      const [oldest] = sent.keys();
      if (oldest !== undefined && sent.size >= MOST_KEPT) sent.delete(oldest);
      sent.set(request.id, {
        request: { ...request, browser, service },
        until: arrivedAt + LOGIN_LIFETIME,
      });
    },
    take(id) {
      const kept = sent.get(id);
      sent.delete(id);
      return kept && clock() < kept.until ? kept.request : undefined;
    },
  };
}
