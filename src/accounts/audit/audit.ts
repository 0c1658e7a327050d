import { sql, type Queries, type Sql } from '../../platform/database.ts';
import { currentReference } from '../../platform/reference.ts';

export interface AuditEvent {
  at: number;
  /** Such as `login`, `problem`, `factor-added` or `phone-set`. */
  event: string;
  /** `user`, `home`, `directory`, or the help desk's `operator:NAME`, `staff:USER` or `token:NAME`. */
  actor: string;
  accountId?: string;
  /** A `homeKey`. Without one, the row is filed under the home of its account. */
  home?: string;
  /** Never a secret, a code or a phone number. The row is filed under its `service`. */
  detail: Record<string, unknown>;
}

/** Give it the transaction of the change that it records. */
export async function audit(queries: Queries, event: AuditEvent): Promise<void> {
  await queries.run(auditStatement(event));
}

/** Ends in a bare SELECT, so that a larger statement can make it conditional by adding FROM. */
export function auditStatement({ at, event, actor, accountId, home, detail }: AuditEvent): Sql {
  const service = typeof detail.service === 'string' ? detail.service : undefined;
  const filedUnder =
    home === undefined ? homeOfAccount(sql`${accountId}::text`) : indexed(sql`${home}::text`);
  return sql`
    INSERT INTO audit (at, event, actor, account_id, reference, service, home, detail)
    SELECT ${new Date(at)}::timestamptz, ${event}::text, ${actor}::text, ${accountId}::text,
           ${currentReference()}::text, ${indexed(sql`${service}::text`)}, ${filedUnder},
           ${JSON.stringify(detail)}::json`;
}

export function homeOfAccount(accountId: Sql): Sql {
  return indexed(sql`(SELECT oldest.home FROM identities AS oldest
                      WHERE oldest.account_id = ${accountId}
                      ORDER BY oldest.created_at, oldest.id LIMIT 1)`);
}

/** As much of a service's or home's name as an index entry is sure to hold. */
export function indexed(name: Sql): Sql {
  return sql`left(${name}, 500)`;
}

/** Every audit row that this transaction writes from now on carries the note. */
export async function attachNote(transaction: Queries, note: string): Promise<void> {
  await transaction.run(sql`SELECT set_config('stile.note', ${note}, true)`);
}
