import { sql, type Queries } from '../../platform/database.ts';
import type { Session } from '../records/session.ts';

/**
 * Ends the proofs and tokens that rest on a recovery code used until now. The session that renews
 * the codes keeps its proof, so that its user can stay to save the new ones.
 */
export async function endRecoveryCodeProofs(
  queries: Queries,
  renewing: Pick<Session, 'id' | 'accountId'>,
  now: number,
): Promise<void> {
  await queries.run(sql`
    WITH kept AS (
      UPDATE proofs SET proof = proof || ${JSON.stringify({ keptAt: now })}::jsonb
      WHERE session_id = ${renewing.id} AND factor_id IS NULL)
    UPDATE accounts SET codes_renewed_at = ${new Date(now)} WHERE id = ${renewing.accountId}`);
}
