import { isDeepStrictEqual } from 'node:util';
import { auditFailure, circumstances } from '../accounts/failures.ts';
import { findLogin, saveStatement } from '../login/pipeline/login-store.ts';
import type { Progress } from '../login/records/login.ts';
import type { Watch } from '../notices/notices.ts';
import { sql, type Queries } from '../platform/database.ts';
import { Problem } from '../platform/problem.ts';
import { withSessionsAccount } from './account-lock.ts';
import { isFault, type Fault } from './fault.ts';
import { newsAtStep } from './linking/new-identity.ts';
import type { StepUpParts } from './parts.ts';
import type { Posted } from './step-form.ts';

/** The throttle audits these, or the guesses that led to them. */
const THROTTLED: Fault['fault'][] = ['wrong-code', 'wrong-sms-code', 'wait', 'locked'];

interface Attempt {
  /** What is tried, for the log and the metrics. */
  factor: string;
  /**
   * Resolves to the news for the login, or to nothing if the step has passed. It may use no other
   * connection than the one it is given.
   */
  check(transaction: Queries, now: number): Promise<Progress | Fault | undefined>;
  showAgain(fault: Fault): Promise<void> | void;
}

/**
 * Judges what the user posted, one attempt of an account at a time, and records a success in the
 * transaction that uses the code up, with the notices of what it changed.
 */
export async function attempt(parts: StepUpParts, posted: Posted, tried: Attempt): Promise<void> {
  const { database, clock, log, metrics, notices, pages } = parts;
  const { res, login, session, step } = posted;
  let watch: Watch | undefined;
  const result = await withSessionsAccount(database, session, async (transaction) => {
    const latest = await findLogin(transaction, login.id, clock());
    if (!isDeepStrictEqual(latest?.progress, login.progress)) return undefined;
    watch = notices.watch(transaction, pages.languageOf(res));
    const judged = await tried.check(transaction, clock());
    await watch.store(session.accountId);
    if (!judged || isFault(judged)) return judged;
    const news = newsAtStep(step, judged, clock());
    await saveWithReceipt(transaction, posted, news);
    return news;
  });

  if (!result) return posted.tooLate();
  const labels = { factor: tried.factor, outcome: isFault(result) ? result.fault : 'passed' };
  metrics.stepUps.inc(labels);
  const around = isFault(result) && circumstances();
  log.info({ account: session.accountId, ...labels, ...around }, 'step-up tried');
  if (isFault(result) && !THROTTLED.includes(result.fault)) {
    const detail = { kind: result.fault, factor: tried.factor, ...around };
    await auditFailure(parts, 'factor-refused', detail, session.accountId);
  }
  if (isFault(result)) await tried.showAgain(result);
  else posted.handBack();
  await watch?.send();
}

export async function saveWithReceipt(
  queries: Queries,
  { login, receipt, step }: Posted,
  news: Progress,
): Promise<void> {
  const saved = await queries.run(sql`
    WITH receipt AS (${receipt.statement({ event: step.kind })}) ${saveStatement(login, news)}`);
  if (saved === 0) throw new Problem('login-gone', 'the login was finished by another request');
}
