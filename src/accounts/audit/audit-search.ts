import { join } from 'sql-template-tag';
import { sql, type Queries, type Sql } from '../../platform/database.ts';
import { indexed } from './audit.ts';
import { isWithin, type Reach } from '../search/reach.ts';
import { withoutStrangers } from './without-strangers.ts';

export interface AuditQuery {
  accountId?: string;
  reference?: string;
  service?: string;
  /** The present and former `homeKey`s of one home. */
  homeKeys?: string[];
  event?: string;
  since?: number;
  /** Exclusive. */
  until?: number;
  /** The `next` of the page before. */
  cursor?: number;
  limit: number;
}

export interface AuditRow {
  at: number;
  event: string;
  actor: string;
  accountId: string | null;
  reference: string | null;
  /** A `homeKey`. */
  home: string | null;
  note: string | null;
  detail: Record<string, unknown>;
}

export interface AuditPage {
  /** The latest first. */
  rows: AuditRow[];
  /** There if earlier rows match too. */
  next?: number;
}

export async function searchAudit(
  queries: Queries,
  query: AuditQuery,
  reach: Reach,
): Promise<AuditPage> {
  const { limit } = query;
  const matches = join([...conditionsOf(query), isVisible(reach)], ' AND ');
  const latest = sql`ORDER BY at DESC, id DESC LIMIT ${limit + 1}`;
  const branches = branchesOf(query, reach).map(
    (branch) => sql`(SELECT * FROM audit WHERE ${branch} AND ${matches} ${latest})`,
  );
  if (branches.length === 0) return { rows: [] };

  const found = await queries.all<AuditRow & { id: number }>(sql`
    SELECT id, at, event, actor, account_id AS "accountId", reference, home, note, detail
    FROM (${join(branches, ' UNION ALL ')}) AS found ${latest}`);
  const rows = await withoutStrangers(queries, found.slice(0, limit), reach);
  return { rows, next: found.length > limit ? rows.at(-1)?.id : undefined };
}

/** An index gives the rows of one home in order, but not those of several. */
function branchesOf({ homeKeys, accountId, reference }: AuditQuery, reach: Reach): Sql[] {
  const keys = homeKeys ?? ((accountId ?? reference) === undefined ? reach : undefined);
  if (!keys) return [sql`true`];
  return [...new Set(keys)].map((key) => sql`home = ${indexed(sql`${key}::text`)}`);
}

function conditionsOf(query: AuditQuery): Sql[] {
  const { accountId, reference, service, event, since, until, cursor } = query;
  const cursorTime = sql`(SELECT at FROM audit WHERE id = ${cursor})`;
  return [
    accountId !== undefined && sql`account_id = ANY (${withMerged(accountId)})`,
    reference !== undefined && sql`reference = ${reference}`,
    service !== undefined && sql`service = ${indexed(sql`${service}::text`)}`,
    event !== undefined && sql`event = ${event}`,
    since !== undefined && sql`at >= ${new Date(since)}`,
    until !== undefined && sql`at < ${new Date(until)}`,
    cursor !== undefined && sql`at <= ${cursorTime} AND (at < ${cursorTime} OR id < ${cursor})`,
  ].filter((condition) => condition !== false);
}

/** A row goes with its person as they are now. One without a person goes with its home. */
function isVisible(reach: Reach): Sql {
  if (reach === undefined) return sql`true`;
  const person = sql`coalesce(
    (SELECT account_id FROM merged_accounts WHERE id = audit.account_id), audit.account_id)`;
  return sql`CASE WHEN account_id IS NULL THEN home = ANY (${reach})
                  ELSE ${isWithin(reach, person)} END`;
}

/** An account's history includes that of the accounts merged into it. */
function withMerged(id: string): Sql {
  return sql`array(SELECT id FROM merged_accounts WHERE account_id = ${id}) || ${id}::text`;
}
