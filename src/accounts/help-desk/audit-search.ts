import { empty, sql, type Queries, type Sql } from '../../platform/database.ts';

export interface AuditQuery {
  accountId?: string;
  reference?: string;
  since?: number;
  limit: number;
}

export interface AuditRow {
  at: number;
  event: string;
  actor: string;
  accountId: string | null;
  reference: string | null;
  detail: Record<string, unknown>;
}

/** The latest rows that match, the oldest of them first, and whether there are earlier ones. */
export async function searchAudit(
  queries: Queries,
  { accountId, reference, since, limit }: AuditQuery,
): Promise<{ rows: AuditRow[]; more: boolean }> {
  const latest = await queries.all<AuditRow>(sql`
    SELECT at, event, actor, account_id AS "accountId", reference, detail FROM audit
    WHERE true
      ${accountId === undefined ? empty : sql`AND account_id = ANY (${withMerged(accountId)})`}
      ${reference === undefined ? empty : sql`AND reference = ${reference}`}
      ${since === undefined ? empty : sql`AND at >= ${new Date(since)}`}
    ORDER BY at DESC, id DESC
    LIMIT ${limit + 1}`);
  return { rows: latest.slice(0, limit).reverse(), more: latest.length > limit };
}

/** An account's history includes that of the accounts merged into it. */
function withMerged(id: string): Sql {
  return sql`array(SELECT id FROM merged_accounts WHERE account_id = ${id}) || ${id}::text`;
}
