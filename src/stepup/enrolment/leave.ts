import { factorOptionsOf } from '../../login/pipeline/factor-options.ts';
import type { HeldProof } from '../../login/records/login.ts';
import { outlastsRenewal, type Proof, type Session } from '../../login/records/session.ts';
import { sql, type Queries } from '../../platform/database.ts';
import type { StepUpParts } from '../parts.ts';
import type { Waiting } from '../requests/waiting.ts';

/** Whether leave to enrol was not withdrawn since the step was decided. The account must be locked. */
export async function leaveStands(
  { canText, clock }: StepUpParts,
  transaction: Queries,
  { session, step: { gate, heldProof } }: Waiting<'enrol'>,
): Promise<boolean> {
  if (gate) {
    const options = await factorOptionsOf(transaction, session.accountId, canText, clock(), gate);
    // Another browser's factor shuts the gate too.
    return !options.gateWithdrawn && options.factorLevel === undefined;
  }
  return proofIsHeld(transaction, session, heldProof);
}

/** False too if the session has ended. */
export async function proofIsHeld(
  transaction: Queries,
  session: Session,
  heldProof: HeldProof | undefined,
): Promise<boolean> {
  const rows = await transaction.all<{ proof: Proof; codesRenewedAt: number | null }>(sql`
    SELECT proof, codes_renewed_at AS "codesRenewedAt" FROM proofs, accounts
    WHERE session_id = ${session.id} AND accounts.id = ${session.accountId}`);
  return rows.some(
    ({ proof, codesRenewedAt }) =>
      proof.at === heldProof?.provedAt && outlastsRenewal(proof, codesRenewedAt),
  );
}
