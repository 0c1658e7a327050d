import { sql, type Queries } from '../../platform/database.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';
import { audit, homeOfAccount } from '../audit/audit.ts';
import { Refused } from '../refused.ts';
import type { Operation } from '../operation.ts';
import type { TotpSettings } from '../values/totp-settings.ts';

export function stockContext(id: string): string {
  return `stock ${id}`;
}

/** An imported token, and the account that is to have it as a factor. */
export interface Gift {
  id: string;
  account_id: string;
  serial: string;
  kind: string;
  name: string;
  /** Sealed as for the stock. */
  sealed_secret: string | null;
  totp: TotpSettings | null;
  credential: object | null;
  counter: number;
}

/** As with any first factor, whatever could have opened the account's gate is void from now on. */
export async function giveTokens(
  { transaction, actor, at }: Operation,
  sealer: Sealer,
  gifts: Gift[],
  via: 'import' | 'assign',
): Promise<void> {
  const resealed = gifts.map(({ sealed_secret: sealed, ...gift }) => ({
    ...gift,
    sealed_secret:
      sealed && sealer.seal(sealer.open(sealed, stockContext(gift.id)), `totp ${gift.account_id}`),
  }));
  const owners = gifts.map(({ account_id }) => account_id);
  const time = new Date(at);
  await transaction.run(sql`
    WITH gift AS (
      SELECT * FROM json_to_recordset(${JSON.stringify(resealed)}) AS gift (
        id text, account_id text, serial text, kind text, name text, sealed_secret text,
        totp jsonb, credential jsonb, counter bigint)
    ), marked AS (UPDATE accounts SET had_factor = true WHERE id = ANY (${owners}) AND NOT had_factor),
    no_activation AS (DELETE FROM activation_codes WHERE account_id = ANY (${owners})),
    no_sms AS (DELETE FROM sms_codes WHERE account_id = ANY (${owners}) AND purpose = 'gate'),
    added AS (
      -- No export says whether a passkey was made with a PIN, so none is phishing-resistant.
      INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, totp, credential,
                           counter, created_at, last_used_at)
      SELECT id, account_id, kind, name, 'mfa', sealed_secret, totp, credential, counter, ${time}, ${time}
      FROM gift
    )
    INSERT INTO audit (at, event, actor, account_id, home, detail)
    SELECT ${time}, 'factor-added', ${actor}, account_id, ${homeOfAccount(sql`gift.account_id`)},
           json_build_object('kind', kind, 'name', name, 'serial', serial, 'allowedBy', ${via}::text)
    FROM gift`);
}

/** The serials of the tokens that wait for an owner. */
export async function serialsInStock(queries: Queries): Promise<string[]> {
  const rows = await queries.all<{ serial: string }>(sql`
    SELECT serial FROM imported_tokens WHERE sealed_secret IS NOT NULL ORDER BY serial`);
  return rows.map(({ serial }) => serial);
}

/** Makes a token from the stock a factor of the account, which the caller has locked. */
export async function assignToken(
  operation: Operation,
  sealer: Sealer,
  serial: string,
  accountId: string,
): Promise<void> {
  const { transaction } = operation;
  const token = await transaction.first<
    Pick<Gift, 'id' | 'sealed_secret' | 'totp' | 'counter'>
  >(sql`
    WITH token AS (
      SELECT id, sealed_secret, totp, counter FROM imported_tokens
      WHERE serial = ${serial} AND sealed_secret IS NOT NULL LIMIT 1 FOR UPDATE
    )
    UPDATE imported_tokens SET sealed_secret = NULL, totp = NULL, counter = NULL
    FROM token WHERE imported_tokens.id = token.id RETURNING token.*`);
  if (!token) throw await notInStock(transaction, serial);
  const gift = { ...token, serial, kind: 'totp', name: serial, credential: null };
  await giveTokens(operation, sealer, [{ ...gift, account_id: accountId }], 'assign');
}

/** Removes a token that is nobody's factor, so that the next import takes it as new. */
export async function forgetToken(operation: Operation, serial: string): Promise<void> {
  const { transaction, actor, at } = operation;
  const forgotten = await transaction.run(sql`
    DELETE FROM imported_tokens
    WHERE serial = ${serial} AND NOT EXISTS (SELECT FROM factors WHERE id = imported_tokens.id)`);
  if (forgotten === 0) throw await notInStock(transaction, serial);
  await audit(transaction, { at, actor, event: 'token-forgotten', detail: { serial } });
}

async function notInStock(queries: Queries, serial: string): Promise<Error> {
  const known = await queries.first<{ inUse: boolean }>(sql`
    SELECT factors.id IS NOT NULL AS "inUse" FROM imported_tokens LEFT JOIN factors USING (id)
    WHERE serial = ${serial} ORDER BY 1 DESC`);
  const name = JSON.stringify(serial);
  if (!known)
    return new Refused(
      'unknown-token',
      `No token with the serial ${name} has been imported.`,
      'serial',
    );
  return new Refused(
    'token-not-in-stock',
    known.inUse
      ? `The token ${name} is someone's factor. It must be removed from their account first.`
      : `The token ${name} was removed from an account, and its secret with it. Run \`stile token forget\`, and import it again.`,
    'serial',
  );
}
