import { isDeepStrictEqual } from 'node:util';
import { auditFailure, circumstances } from '../../accounts/audit/failures.ts';
import { saveStatement, selectLogin } from '../../login/pipeline/login-store.ts';
import type { Progress } from '../../login/records/login.ts';
import type { Watch } from '../../notices/notices.ts';
import { empty, sql, type Queries, type Sql } from '../../platform/database.ts';
import { Problem } from '../../platform/problem.ts';
import { withSessionsAccount } from './account-lock.ts';
import { challengeFactsOf, type ChallengeFacts } from './challenge-facts.ts';
import { isFault, type Fault } from '../fault.ts';
import { newsAtStep } from '../linking/new-identity.ts';
import type { StepUpParts } from '../parts.ts';
import type { Posted } from './step-form.ts';

/** The throttle audits these, or the guesses that led to them. */
const THROTTLED: Fault['fault'][] = ['wrong-code', 'wrong-sms-code', 'wait', 'locked'];

export interface Passed extends Progress {
  /**
   * For a factor that was only proved, which changes nothing that its owner is told of: a statement
   * that uses the code up. Unless it returns a row, nothing is saved.
   */
  usingUp?: Sql;
}

/** As it stands once the account is locked. */
interface Latest {
  progress: Progress | null;
  facts: ChallengeFacts;
}

interface Attempt {
  /** What is tried, for the log and the metrics. */
  factor: string;
  /**
   * Resolves to the news for the login, or to nothing if the step has passed. It may use no other
   * connection than the one it is given.
   */
  check(
    transaction: Queries,
    now: number,
    facts: ChallengeFacts,
  ): Promise<Passed | Fault | undefined>;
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

  async function judge(
    transaction: Queries,
    latest: Latest,
  ): Promise<Progress | Fault | undefined> {
    if (!isDeepStrictEqual(latest.progress, login.progress)) return undefined;
    watch = notices.watch(transaction, pages.languageOf(res));
    const judged = await tried.check(transaction, clock(), latest.facts);
    if (!judged || !('usingUp' in judged)) await watch.store(session.accountId);
    if (!judged || isFault(judged)) return judged;
    const { usingUp, ...passed } = judged;
    const news = newsAtStep(step, passed, clock());
    await saveWithReceipt(transaction, posted, news, usingUp);
    return news;
  }

  const latest = sql`
    (SELECT progress FROM (${selectLogin(login.id, clock())}) AS login) AS progress,
    ${challengeFactsOf(sql`${session.accountId}`)} AS facts`;
  const result = await withSessionsAccount(database, session, judge, latest);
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
  usingUp?: Sql,
): Promise<void> {
  const saved = await queries.run(sql`
    WITH receipt AS (${receipt.statement({ event: step.kind })})
    ${usingUp ? sql`, used AS (${usingUp})` : empty}
    ${saveStatement(login, news)} ${usingUp ? sql`AND EXISTS (SELECT FROM used)` : empty}`);
  if (saved === 0) throw new Problem('login-gone', 'the login was finished by another request');
}
