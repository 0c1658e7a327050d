import { sql, type Queries } from '../../platform/database.ts';

/** All that the help desk may see of an account: no secret, and no code. */
export interface Overview extends Summary {
  identifiers: { kind: string; value: string }[];
  factors: { kind: string; name: string; createdAt: number; lastUsedAt: number }[];
}

interface Summary {
  /** A `homeKey`. */
  home: string;
  phone: string | null;
  createdAt: number;
  recoveryCodes: number;
  activationCodeExpiresAt: number | null;
  wrongCodesInARow: number;
  locked: boolean;
  sessions: number;
}

export async function overviewOf(queries: Queries, id: string, now: number): Promise<Overview> {
  const summary = await queries.first<Summary>(sql`
    SELECT home, phone, created_at AS "createdAt",
           (SELECT count(*) FROM recovery_codes WHERE account_id = ${id}) AS "recoveryCodes",
           (SELECT expires_at FROM activation_codes
            WHERE account_id = ${id} AND expires_at > ${new Date(now)}) AS "activationCodeExpiresAt",
           coalesce(failures_in_a_row, 0) AS "wrongCodesInARow",
           coalesce(locked, false) AS locked,
           (SELECT count(*) FROM sessions
            WHERE account_id = ${id} AND expires_at > ${new Date(now)}) AS sessions
    FROM accounts LEFT JOIN throttles ON account_id = id
    WHERE id = ${id}`);
  if (!summary) throw new Error(`There is no account ${id}.`);
  return {
    ...summary,
    identifiers: await queries.all(sql`
      SELECT kind, value FROM identifiers WHERE account_id = ${id} ORDER BY kind, value`),
    factors: await queries.all(sql`
      SELECT kind, name, created_at AS "createdAt", last_used_at AS "lastUsedAt"
      FROM factors WHERE account_id = ${id} ORDER BY created_at`),
  };
}
