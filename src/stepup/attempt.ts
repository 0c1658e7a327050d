import { isDeepStrictEqual } from 'node:util';
import { findLogin, saveLogin } from '../login/pipeline/login-store.ts';
import type { Progress } from '../login/records/login.ts';
import type { Queries } from '../platform/database.ts';
import { withSessionsAccount } from './account-lock.ts';
import { isFault, type Fault } from './fault.ts';
import type { StepUpParts } from './parts.ts';
import type { Waiting } from './waiting.ts';

interface Attempt {
  /** What is tried, for the log and the metrics. */
  factor: string;
  /** Resolves to the news for the login. It may use no other connection than the one it is given. */
  check(transaction: Queries, now: number): Promise<Progress | Fault>;
  showAgain(fault: Fault): Promise<void> | void;
}

/**
 * Judges what the user posted, one attempt of an account at a time, and records a success in the
 * transaction that uses the code up. Resolves to the news, if there was a success.
 */
export async function attempt(
  { database, clock, log, metrics }: StepUpParts,
  waiting: Waiting,
  tried: Attempt,
): Promise<Progress | undefined> {
  const { login, session } = waiting;
  const result = await withSessionsAccount(database, session, async (transaction) => {
    const latest = await findLogin(transaction, login.id, clock());
    // The second half of a double click finds the login moved on, and is no failure.
    if (!isDeepStrictEqual(latest?.progress, login.progress)) return undefined;
    const judged = await tried.check(transaction, clock());
    if (!isFault(judged)) await saveLogin(transaction, login, judged);
    return judged;
  });

  if (result) {
    const labels = { factor: tried.factor, outcome: isFault(result) ? result.fault : 'passed' };
    metrics.stepUps.inc(labels);
    log.info({ account: session.accountId, ...labels }, 'step-up tried');
  }
  if (result && isFault(result)) {
    await tried.showAgain(result);
    return undefined;
  }
  waiting.handBack();
  return result;
}
