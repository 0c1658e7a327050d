import { codeBehind, markLetInByCode } from '../../accounts/enrolment/strict-enrolment.ts';
import type { HeldProof } from '../../login/records/login.ts';
import type { Proof, Session } from '../../login/records/session.ts';
import type { Queries } from '../../platform/database.ts';
import type { Waiting } from '../requests/waiting.ts';

const proofHeld = ({ proofs }: Session, held: HeldProof | undefined): Proof | undefined =>
  proofs.find(({ at }) => at === held?.provedAt);

/** Noted with or without strict enrolment, so that turning it on finds the facts. */
export async function noteWhatLetIn(
  transaction: Queries,
  { session, step: { heldProof } }: Waiting<'enrol'>,
  factorId: string,
  now: number,
): Promise<void> {
  if (!heldProof) return;
  const at = await codeBehind(transaction, proofHeld(session, heldProof), now);
  await markLetInByCode(transaction, { accountId: session.accountId, factorId }, at);
}

/** Joining two accounts adds the passkeys of each to the other, on the strength of the other's proof. */
export async function noteWhatLinked(
  transaction: Queries,
  { login, ownSession, step }: Waiting<'link'>,
  now: number,
): Promise<void> {
  const other = step.linking?.otherAccountId;
  if (other === undefined) return;
  const own = await codeBehind(transaction, proofHeld(ownSession, step.linking?.heldProof), now);
  // To an account that has no factor they come as its first.
  const theirs =
    step.allowedBy === 'its-factor'
      ? await codeBehind(transaction, login.progress.linkPass?.proof, now)
      : null;
  await markLetInByCode(transaction, { accountId: other }, own);
  await markLetInByCode(transaction, { accountId: ownSession.accountId }, theirs);
}
