import { Refused } from '../../accounts/refused.ts';
import * as stock from '../../accounts/import/stock.ts';
import { sql } from '../../platform/database.ts';
import type { Call } from '../parts.ts';
import { perform } from '../perform.ts';
import { claim, withUser, type Done, type UserName } from '../with-user.ts';

export async function listStock(call: Call): Promise<string[]> {
  const { result } = await perform(call, 'list-stock', ({ transaction }) =>
    stock.serialsInStock(transaction),
  );
  return result;
}

export function assignToken(
  call: Call,
  user: UserName,
  serial: string,
): Promise<Done<{ serial: string }>> {
  return withUser(
    call,
    'assign-token',
    user,
    async (operation, accountId) => {
      await stock.assignToken(operation, call.sealer, serial, accountId);
      return { serial };
    },
    'expect',
  );
}

export async function resyncToken(
  call: Call,
  serial: string,
  codes: [string, string],
): Promise<{ serial: string; driftSeconds: number }> {
  const { result } = await perform(call, 'resync-token', async (operation) => {
    const owners = await operation.transaction.all<{ id: string }>(sql`
      SELECT account_id AS id FROM imported_tokens JOIN factors USING (id) WHERE serial = ${serial}`);
    const ids = owners.map(({ id }) => id);
    if (!(await claim(call, operation, 'resync-token', ids))) {
      const message = `No TOTP token in use or in stock has the serial ${JSON.stringify(serial)}.`;
      throw new Refused('unknown-token', message, 'serial');
    }
    return call.resynchronise(operation, serial, codes);
  });
  return { serial, driftSeconds: result };
}

export async function forgetToken(call: Call, serial: string): Promise<void> {
  await perform(call, 'forget-token', (operation) => stock.forgetToken(operation, serial));
}
