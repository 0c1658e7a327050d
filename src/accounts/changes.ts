import { sql, type Queries } from '../platform/database.ts';
import { currentReference } from '../platform/reference.ts';
import { issueActivationCode } from './enrolment/activation-codes.ts';
import { homeOfAccount } from './audit/audit.ts';
import { record, type Operation } from './operation.ts';
import { Refused } from './refused.ts';

/** Resolves to the number of accounts that changed. A code sent to a former number is void. */
export async function setPhones(
  { transaction, actor, at }: Operation,
  phones: { accountId: string; phone: string | null }[],
  via: 'set-phone' | 'import',
): Promise<number> {
  const ids = phones.map(({ accountId }) => accountId);
  const numbers = phones.map(({ phone }) => phone);
  const setBy = via === 'import' ? 'import' : 'help-desk';
  // The help desk's word also holds where it changes nothing: home may not fill that gap later.
  if (setBy === 'help-desk') {
    await transaction.run(sql`UPDATE accounts SET phone_set_by = ${setBy} WHERE id = ANY (${ids})`);
  }
  return transaction.run(sql`
    WITH changed AS (
      UPDATE accounts SET phone = given.phone, phone_set_by = ${setBy}
      FROM unnest(${ids}::text[], ${numbers}::text[]) AS given (id, phone)
      WHERE accounts.id = given.id AND accounts.phone IS DISTINCT FROM given.phone
      RETURNING given.id, given.phone
    ), voided AS (
      DELETE FROM sms_codes USING changed WHERE account_id = changed.id
    )
    INSERT INTO audit (at, event, actor, account_id, reference, home, detail)
    SELECT ${new Date(at)}, CASE WHEN phone IS NULL THEN 'phone-removed' ELSE 'phone-set' END,
           ${actor}, id, ${currentReference()}, ${homeOfAccount(sql`changed.id`)},
           ${JSON.stringify({ via })}
    FROM changed`);
}

export async function giveActivationCode(
  operation: Operation,
  accountId: string,
): Promise<{ code: string; expiresAt: number }> {
  const { transaction, at } = operation;
  if (await transaction.first(sql`SELECT FROM factors WHERE account_id = ${accountId}`)) {
    throw new Refused(
      'has-factor',
      'This user has a second factor, and an activation code only unlocks the first.',
    );
  }
  await record(operation, accountId, 'activation-code-issued');
  return issueActivationCode(transaction, accountId, at);
}

/** Forgets the wrong codes. False if there were none. */
export async function unlock(operation: Operation, accountId: string): Promise<boolean> {
  const forgotten = await operation.transaction.run(
    sql`DELETE FROM throttles WHERE account_id = ${accountId}`,
  );
  if (forgotten > 0) await record(operation, accountId, 'unlocked');
  return forgotten > 0;
}

/** Its proofs go with it, and so the MFA of the sessions and tokens that rested on it. */
export async function removeFactor(
  operation: Operation,
  accountId: string,
  factorId: string,
): Promise<{ kind: string; name: string }> {
  const { transaction } = operation;
  const factors = await transaction.all<{ id: string; kind: string; name: string }>(sql`
    SELECT id, kind, name FROM factors WHERE account_id = ${accountId}`);
  const factor = factors.find(({ id }) => id === factorId);
  if (!factor) throw new Refused('unknown-factor', 'The account has no such factor.', 'factor');
  if (factors.length === 1) {
    const message = "That is the account's last factor, which only a reset removes.";
    throw new Refused('last-factor', message, 'factor');
  }
  const removed = { kind: factor.kind, name: factor.name };
  await transaction.run(sql`DELETE FROM factors WHERE id = ${factorId}`);
  await record(operation, accountId, 'factor-removed', removed);
  return removed;
}

/** False if it was so already. Sessions and tokens stay, and are judged by this at every use. */
export async function setSuspended(
  operation: Operation,
  accountId: string,
  suspended: boolean,
): Promise<boolean> {
  const changed = await operation.transaction.run(sql`
    UPDATE accounts SET suspended_at = ${suspended ? new Date(operation.at) : null}
    WHERE id = ${accountId} AND (suspended_at IS NULL) = ${suspended}`);
  if (changed > 0) await record(operation, accountId, suspended ? 'suspended' : 'resumed');
  return changed > 0;
}

/** Resolves to the number of sessions that ended. */
export async function logOutEverywhere(operation: Operation, accountId: string): Promise<number> {
  const sessions = await endSessions(operation.transaction, accountId);
  await record(operation, accountId, 'logout-everywhere', { sessions });
  return sessions;
}

export interface Removed {
  factors: number;
  sessions: number;
}

/** Leaves the account as before its first factor, but home's word on its phone stays untaken. */
export async function reset(operation: Operation, accountId: string): Promise<Removed> {
  const removed = await removeAccess(operation.transaction, accountId);
  await operation.transaction.run(
    sql`UPDATE accounts SET was_reset = true WHERE id = ${accountId}`,
  );
  await record(operation, accountId, 'reset', removed);
  return removed;
}

export async function deleteAccount(operation: Operation, accountId: string): Promise<Removed> {
  const removed = await removeAccess(operation.transaction, accountId);
  await operation.transaction.run(sql`DELETE FROM accounts WHERE id = ${accountId}`);
  await record(operation, accountId, 'deleted', removed);
  return removed;
}

async function endSessions(transaction: Queries, id: string): Promise<number> {
  const sessions = await transaction.run(sql`DELETE FROM sessions WHERE account_id = ${id}`);
  // Offline access outlives its session. With the sessions gone first, none can be granted now.
  await transaction.run(sql`DELETE FROM oidc_records WHERE account_id = ${id}`);
  return sessions;
}

async function removeAccess(transaction: Queries, id: string): Promise<Removed> {
  const sessions = await endSessions(transaction, id);
  const factors = await transaction.run(sql`DELETE FROM factors WHERE account_id = ${id}`);
  await transaction.run(sql`DELETE FROM recovery_codes WHERE account_id = ${id}`);
  await transaction.run(sql`DELETE FROM sms_codes WHERE account_id = ${id}`);
  await transaction.run(sql`DELETE FROM activation_codes WHERE account_id = ${id}`);
  await transaction.run(sql`DELETE FROM throttles WHERE account_id = ${id}`);
  return { factors, sessions };
}
