import { sql, type Database, type Queries } from '../platform/database.ts';
import { audit } from './audit.ts';
import { expectedName, IDENTIFIER_KINDS, newAccountId, type Identifier } from './identifiers.ts';

interface Arrival {
  home: string;
  /** Best first. */
  identifiers: Identifier[];
  /** A number that the home organisation is trusted with. */
  phone?: string;
}

interface Known {
  kind: string;
  value: string;
  accountId: string;
  takesPhone: boolean;
}

/** Finds or makes the account of someone who has logged in at home, and keeps every identifier. */
export async function accountForLogin(
  database: Database,
  arrival: Arrival,
  now: number,
): Promise<string> {
  const known = await knownIdentifiers(database, arrival);
  const accountId = ownerOf(arrival, known);
  if (accountId && nothingIsNew(arrival, known, accountId)) return accountId;

  return database.transaction(async (transaction) => {
    await transaction.run(sql`
      SELECT pg_advisory_xact_lock(hashtextextended(${arrival.home} || value, 0))
      FROM unnest(${spellings(arrival).sort()}::text[]) AS value`);
    return record(transaction, arrival, now);
  });
}

/** As home sent them, and as the help desk would have stored them. */
function spellings({ identifiers }: Arrival): string[] {
  return [...new Set(identifiers.flatMap(({ value }) => [value, expectedName(value)]))];
}

/** All the identifiers of every account that has one of these. */
function knownIdentifiers(queries: Queries, arrival: Arrival): Promise<Known[]> {
  return queries.all<Known>(sql`
    SELECT kind, value, account_id AS "accountId",
           (SELECT phone IS NULL AND NOT had_factor FROM accounts WHERE id = account_id) AS "takesPhone"
    FROM identifiers
    WHERE account_id = ANY (array(
      SELECT account_id FROM identifiers
      WHERE home = ${arrival.home} AND value = ANY (${spellings(arrival)})))`);
}

const same = (one: Known, other: Identifier): boolean =>
  one.kind === other.kind && one.value === other.value;

/** The best identifier decides. An account whose better identifier differs is another person's. */
function ownerOf({ identifiers }: Arrival, known: Known[]): string | undefined {
  return identifiers
    .map((identifier) => {
      const accountId = known.find((row) => same(row, identifier))?.accountId;
      const its = known.filter((row) => row.accountId === accountId);
      const contradicted = identifiers
        .filter(
          ({ kind }) => IDENTIFIER_KINDS.indexOf(kind) < IDENTIFIER_KINDS.indexOf(identifier.kind),
        )
        .some((better) => its.some(({ kind }) => kind === better.kind));
      return contradicted ? undefined : accountId;
    })
    .find(Boolean);
}

function nothingIsNew(arrival: Arrival, known: Known[], accountId: string): boolean {
  const its = known.filter((row) => row.accountId === accountId);
  return (
    arrival.identifiers.every((identifier) => its.some((row) => same(row, identifier))) &&
    expectedAccounts(arrival, known).length === 0 &&
    !(arrival.phone && its.some(({ takesPhone }) => takesPhone))
  );
}

/** The accounts that the help desk made for this person ahead of their first login. */
function expectedAccounts(arrival: Arrival, known: Known[]): string[] {
  const rows = spellings(arrival).flatMap((spelling) =>
    known.filter(({ kind, value }) => kind === 'expected' && value === spelling),
  );
  return [...new Set(rows.map(({ accountId }) => accountId))];
}

async function record(transaction: Queries, arrival: Arrival, now: number): Promise<string> {
  const { home, identifiers, phone } = arrival;
  const known = await knownIdentifiers(transaction, arrival);
  const expected = expectedAccounts(arrival, known);
  const accountId = ownerOf(arrival, known) ?? expected[0] ?? newAccountId();

  await transaction.run(sql`
    WITH made AS (
      INSERT INTO accounts (id, home, created_at) VALUES (${accountId}, ${home}, ${new Date(now)})
      ON CONFLICT DO NOTHING
    ), claimed AS (
      DELETE FROM identifiers WHERE account_id = ${accountId} AND kind = 'expected'
    )
    INSERT INTO identifiers (home, kind, value, account_id)
    SELECT ${home}, kind, value, ${accountId}
    FROM json_to_recordset(${JSON.stringify(identifiers)}) AS sent (kind text, value text)
    ON CONFLICT (home, value, kind) DO UPDATE SET account_id = excluded.account_id`);

  for (const spare of expected.filter((id) => id !== accountId)) {
    await absorb(transaction, accountId, spare, now);
  }
  if (phone) await takePhoneFromHome(transaction, accountId, phone, now);
  return accountId;
}

/** The help desk named the person by an identifier that their account did not have yet. */
async function absorb(
  transaction: Queries,
  accountId: string,
  spare: string,
  now: number,
): Promise<void> {
  await transaction.run(sql`
    WITH spare AS (DELETE FROM accounts WHERE id = ${spare} RETURNING phone),
    code AS (
      INSERT INTO activation_codes (account_id, code_hash, expires_at)
      SELECT ${accountId}, code_hash, expires_at FROM activation_codes WHERE account_id = ${spare}
      ON CONFLICT DO NOTHING
    )
    UPDATE accounts SET phone = coalesce(accounts.phone, spare.phone)
    FROM spare WHERE id = ${accountId}`);
  const event = { event: 'account-merged', actor: 'home', detail: { from: spare } };
  await audit(transaction, { ...event, at: now, accountId });
}

async function takePhoneFromHome(
  transaction: Queries,
  accountId: string,
  phone: string,
  now: number,
): Promise<void> {
  const filled = await transaction.run(sql`
    UPDATE accounts SET phone = ${phone}
    WHERE id = ${accountId} AND phone IS NULL AND NOT had_factor`);
  if (filled === 0) return;
  await audit(transaction, { at: now, event: 'phone-set', actor: 'home', accountId, detail: {} });
}
