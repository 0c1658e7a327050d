import { sql } from '../../platform/database.ts';
import { PASSKEY_WAIT } from '../lifetimes.ts';
import { record, type Operation } from '../operation.ts';
import { Refused } from '../refused.ts';

/** Ends the wait of a passkey that a code let in. `changed` is false if it was not waiting. */
export async function confirmPasskey(
  operation: Operation,
  accountId: string,
  factorId: string,
): Promise<{ name: string; changed: boolean }> {
  const { transaction, at } = operation;
  const passkeys = await transaction.all<{ id: string; name: string }>(sql`
    SELECT id, name FROM factors WHERE account_id = ${accountId} AND credential IS NOT NULL`);
  const name = passkeys.find(({ id }) => id === factorId)?.name;
  if (name === undefined) {
    throw new Refused('unknown-factor', 'The account has no such passkey.', 'factor');
  }
  const confirmed = await transaction.run(sql`
    UPDATE factors SET by_code_at = NULL
    WHERE id = ${factorId} AND by_code_at > ${new Date(at - PASSKEY_WAIT)}`);
  if (confirmed > 0) await record(operation, accountId, 'passkey-confirmed', { name });
  return { name, changed: confirmed > 0 };
}
