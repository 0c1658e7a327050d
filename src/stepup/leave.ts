import { factorOptionsOf } from '../login/pipeline/factor-options.ts';
import { sql, type Queries } from '../platform/database.ts';
import type { StepUpParts } from './parts.ts';
import type { Waiting } from './waiting.ts';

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
  const proofs = await transaction.run(sql`
    SELECT FROM proofs
    WHERE session_id = ${session.id} AND (proof ->> 'at')::numeric = ${heldProof?.provedAt}`);
  return proofs > 0;
}
