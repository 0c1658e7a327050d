import { sql, type Queries } from '../../platform/database.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';
import { lockAccounts, record, type Operation } from '../operation.ts';
import type { Arrival } from './arrival.ts';
import { knownIdentities } from './known.ts';
import { mergeAccounts } from './merge.ts';
import { recognise } from './recognise.ts';
import { lockedPlanFor, storePlan } from './store-plan.ts';

/** The account that this login would get, if there is one. Stores nothing. */
export async function accountOf(queries: Queries, arrival: Arrival): Promise<string | undefined> {
  return recognise(arrival, await knownIdentities(queries, arrival))?.accountId;
}

interface Attachment {
  arrival: Arrival;
  into: string;
  /** The account whose gate the user has passed: what `accountOf` said of this arrival. */
  from: string | undefined;
  /** What opened that gate. 'waiver' marks the identity for good. */
  allowedBy?: string;
}

/**
 * Adds a verified identity to an account, and merges the account that it had. The caller has checked
 * the user's right to both. Refused, with nothing changed, if either is no longer what was checked.
 */
export async function attachIdentity(
  operation: Operation,
  sealer: Sealer,
  { arrival, into, from, allowedBy }: Attachment,
): Promise<{ identityId: string } | { refused: 'changed' }> {
  const { transaction } = operation;
  const plan = await lockedPlanFor(transaction, arrival);
  if (plan.identity?.accountId !== from || !(await lockAccounts(transaction, into))) {
    return { refused: 'changed' };
  }

  if (from !== undefined && from !== into) await mergeAccounts(operation, sealer, { from, into });
  const afterMerge = await lockedPlanFor(transaction, arrival);
  const { identityId } = await storePlan(operation, arrival, afterMerge, into);
  if (allowedBy === 'waiver') {
    await transaction.run(sql`UPDATE identities SET gate_waived = true WHERE id = ${identityId}`);
  }
  const detail = { home: arrival.home.key, allowedBy };
  if (from !== into) await record(operation, into, 'identity-added', detail);
  return { identityId };
}
