import { sql, type Queries } from '../platform/database.ts';
import { audit } from './audit/audit.ts';

/** Who changes an account, and when. Each change is audited in its transaction. */
export interface Operation {
  transaction: Queries;
  actor: string;
  at: number;
}

export function record(
  { transaction, actor, at }: Operation,
  accountId: string,
  event: string,
  detail = {},
): Promise<void> {
  return audit(transaction, { at, event, actor, accountId, detail });
}

/** Holds off other changes until the transaction ends. False if one of them does not exist. */
export async function lockAccounts(transaction: Queries, ...ids: string[]): Promise<boolean> {
  const locked = await transaction.run(sql`
    SELECT FROM accounts WHERE id = ANY (${ids}) ORDER BY id FOR NO KEY UPDATE`);
  return locked === new Set(ids).size;
}
