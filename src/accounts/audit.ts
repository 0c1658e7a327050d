import { sql, type Queries, type Sql } from '../platform/database.ts';
import { currentReference } from '../platform/reference.ts';

export interface AuditEvent {
  at: number;
  /** Such as `login`, `problem`, `factor-added` or `phone-set`. */
  event: string;
  /** `user`, `home` (the organisation), `directory`, or `operator:<name>` for a command. */
  actor: string;
  accountId?: string;
  /** Never a secret, a code or a phone number. */
  detail: Record<string, unknown>;
}

/** Give it the transaction of the change that it records. */
export async function audit(queries: Queries, event: AuditEvent): Promise<void> {
  await queries.run(auditStatement(event));
}

/** Ends in a bare SELECT, so that a larger statement can make it conditional by adding FROM. */
export function auditStatement({ at, event, actor, accountId, detail }: AuditEvent): Sql {
  return sql`
    INSERT INTO audit (at, event, actor, account_id, reference, detail)
    SELECT ${new Date(at)}::timestamptz, ${event}::text, ${actor}::text, ${accountId}::text,
           ${currentReference()}::text, ${JSON.stringify(detail)}::json`;
}
