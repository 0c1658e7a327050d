import type { Database } from '../../platform/database.ts';
import { partyLabels } from '../../platform/metrics.ts';
import type { Platform } from '../../platform/platform.ts';
import { messageOf, type Finding, type Values } from '../../platform/problem.ts';
import { currentConcerns } from '../../platform/reference.ts';
import { createAuditBudget, type AuditBudget } from './audit-budget.ts';
import { audit } from './audit.ts';

const LONGEST_TEXT = 500;

/** None of it may hold a secret, a code or a phone number. */
export interface Failure extends Finding {
  /** One of a closed set: it becomes a label in the metrics. */
  kind: string;
  cause: string | undefined;
  /** What was thrown, if it is no refusal. Only the log gets its trace. */
  thrown?: unknown;
}

type Parts = Pick<Platform, 'database' | 'clock' | 'log' | 'metrics'>;

/** Logs, counts and audits a failure, under the service, home and account that its request concerns. */
export async function reportFailure(parts: Parts, failure: Failure, line: string): Promise<void> {
  const { kind, cause, check, values, thrown } = failure;
  const detail = {
    // OAuth's errors have underscores, which the metrics keep.
    kind: kind.replaceAll('_', '-'),
    check,
    cause: cause?.slice(0, LONGEST_TEXT),
    ...circumstances(values),
  };
  parts.metrics.refusals.inc({ cause: kind, ...partyLabels() });
  const audited = isForHelpDesk(failure) && (await auditFailure(parts, 'problem', detail));
  const level = thrown !== undefined ? 'error' : kind === 'not-found' ? 'info' : 'warn';
  const account = currentConcerns().accountId;
  parts.log[level]({ account, ...detail, audited, err: thrown }, line);
}

/** Not what must cost no statement, nor an outage that may be the database's own. */
function isForHelpDesk({ kind, check }: Failure): boolean {
  if (kind === 'unavailable') return check === 'directory';
  return kind !== 'not-found' && kind !== 'too-many';
}

/** Resolves to whether there is a row. The user gets an answer either way. */
export async function auditFailure(
  parts: Parts,
  event: string,
  detail: { kind: string } & Record<string, unknown>,
  accountId = currentConcerns().accountId,
): Promise<boolean> {
  const { database, clock, log } = parts;
  if (!spendAuditRow(parts, detail.kind, accountId)) return false;
  const home = currentConcerns().homeKey;
  try {
    await audit(database, { at: clock(), event, actor: 'user', accountId, home, detail });
    return true;
  } catch (error) {
    log.warn({ cause: messageOf(error) }, 'problem not audited');
    return false;
  }
}

/** By connection pool, which a replica keeps for as long as it runs. */
const budgets = new WeakMap<Database, AuditBudget>();

export function spendAuditRow(
  { database, clock }: Parts,
  kind: string,
  accountId: string | undefined,
): boolean {
  const budget = budgets.get(database) ?? createAuditBudget();
  budgets.set(database, budget);
  return budget(clock(), kind, accountId);
}

/** What the detail of every failure says beside its cause. */
export function circumstances(own?: Values): Record<string, unknown> {
  const { service, home, address, values } = currentConcerns();
  const known = Object.entries({ ...values, ...own }).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value.slice(0, LONGEST_TEXT)] as const],
  );
  return {
    service: service?.name,
    home: home?.name,
    values: known.length > 0 ? Object.fromEntries(known) : undefined,
    address,
  };
}
