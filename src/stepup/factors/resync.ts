import { audit } from '../../accounts/audit/audit.ts';
import { Refused } from '../../accounts/refused.ts';
import { stockContext } from '../../accounts/import/stock.ts';
import type { Operation } from '../../accounts/operation.ts';
import type { TotpSettings } from '../../accounts/values/totp-settings.ts';
import { sql } from '../../platform/database.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';
import { clockOf } from './totp-codes.ts';

interface Stored {
  id: string;
  /** Null in stock. */
  accountId: string | null;
  sealed: string;
  totp: TotpSettings;
}

/** Learns how far an imported token's clock is off, in seconds, from two codes that it then uses up. */
export async function resynchronise(
  { transaction, actor, at }: Operation,
  sealer: Sealer,
  serial: string,
  codes: [string, string],
): Promise<number> {
  const tokens = await transaction.all<Stored>(sql`
    SELECT id, account_id AS "accountId", coalesce(factors.totp, stock.totp) AS totp,
           coalesce(factors.sealed_secret, stock.sealed_secret) AS sealed
    FROM imported_tokens AS stock LEFT JOIN factors USING (id)
    WHERE serial = ${serial} AND coalesce(factors.totp, stock.totp) IS NOT NULL`);
  if (tokens.length === 0) {
    throw new Refused(
      'unknown-token',
      `No TOTP token in use or in stock has the serial ${JSON.stringify(serial)}.`,
      'serial',
    );
  }

  for (const { id, accountId, sealed, totp } of tokens) {
    const secret = sealer.open(sealed, accountId === null ? stockContext(id) : `totp ${accountId}`);
    const clock = clockOf(codes, { ...totp, secret }, at);
    if (!clock) continue;
    const { step, drift } = clock;
    // Going back would let codes that were used work again.
    const moved = await transaction.run(sql`
      UPDATE ${accountId === null ? sql`imported_tokens` : sql`factors`}
      SET totp = ${JSON.stringify({ ...totp, drift })}, counter = ${step}
      WHERE id = ${id} AND counter < ${step}`);
    if (moved === 0)
      throw new Refused(
        'wrong-codes',
        'These codes are used, or older than one that is. Take two new ones.',
        'codes',
      );
    const event = { at, actor, event: 'token-resynchronised', detail: { serial, drift } };
    await audit(transaction, { ...event, accountId: accountId ?? undefined });
    return drift * totp.period;
  }
  throw new Refused(
    'wrong-codes',
    'These are not two codes in a row of that token, or its clock is more than a day off.',
    'codes',
  );
}
