import type { TotpSettings } from '../../accounts/values/totp-settings.ts';
import type { Level } from '../../login/records/levels.ts';
import { sql, type Queries, type Sql } from '../../platform/database.ts';
import { milliseconds } from '../../platform/postgres/expressions.ts';

/** A passkey. Its bytes are in base64url. */
export interface Credential {
  id: string;
  publicKey: string;
  transports: string[];
  /** What the authenticator files it under. Version 0.1 used the account ID, and stored none. */
  userHandle?: string;
  /** The site that an imported one was made for. Stile's own are for the host of `baseUrl`. */
  rpId?: string;
}

/** What a kind of factor needs to check it later. */
export interface FactorKey {
  /** The highest level that it can prove. */
  level: Level;
  sealedSecret: string | null;
  credential: Credential | null;
  /** The last TOTP step, or a signature counter. */
  counter: number;
}

export interface Factor extends FactorKey {
  id: string;
  kind: string;
  name: string;
  /** Only an imported token has settings of its own. */
  totp?: TotpSettings | null;
  createdAt: number;
  lastUsedAt: number;
}

/** The last used first. */
export function selectFactors(accountId: Sql): Sql {
  return sql`
    SELECT id, kind, name, level, sealed_secret AS "sealedSecret", credential, totp, counter,
           ${milliseconds(sql`created_at`)} AS "createdAt",
           ${milliseconds(sql`last_used_at`)} AS "lastUsedAt"
    FROM factors WHERE account_id = ${accountId} ORDER BY last_used_at DESC, id`;
}

export function factorsOf(queries: Queries, accountId: string): Promise<Factor[]> {
  return queries.all<Factor>(selectFactors(sql`${accountId}`));
}

/** Also shuts the gate: whatever could have opened it is void from now on. */
export async function addFactor(
  queries: Queries,
  accountId: string,
  factor: Factor,
): Promise<void> {
  await queries.run(sql`
    WITH marked AS (UPDATE accounts SET had_factor = true WHERE id = ${accountId}),
         no_activation AS (DELETE FROM activation_codes WHERE account_id = ${accountId}),
         no_sms AS (DELETE FROM sms_codes WHERE account_id = ${accountId} AND purpose = 'gate')
    INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, credential, counter,
                         created_at, last_used_at)
    VALUES (${factor.id}, ${accountId}, ${factor.kind}, ${factor.name}, ${factor.level},
            ${factor.sealedSecret}, ${factor.credential}, ${factor.counter},
            ${new Date(factor.createdAt)}, ${new Date(factor.lastUsedAt)})`);
}

/** A counter must rise. An authenticator that keeps none says 0 every time. */
export function isFreshUse(factor: Factor, counter: number): boolean {
  return factor.counter < counter || (factor.counter === 0 && counter === 0);
}

/** Returns a row only for a fresh use. */
export function recordingUse(
  factorId: string,
  { counter, totp }: Pick<Factor, 'counter' | 'totp'>,
  now: number,
): Sql {
  return sql`
    UPDATE factors SET counter = ${counter}, last_used_at = ${new Date(now)},
                       totp = coalesce(${totp}, totp)
    WHERE id = ${factorId} AND (counter < ${counter} OR (counter = 0 AND ${counter === 0}))
    RETURNING id`;
}

export async function renameFactor(
  queries: Queries,
  factorId: string,
  name: string,
): Promise<void> {
  await queries.run(sql`UPDATE factors SET name = ${name} WHERE id = ${factorId}`);
}

/** Its proofs go with it, and so the MFA of the sessions that rested on it. */
export async function removeFactor(queries: Queries, factorId: string): Promise<void> {
  await queries.run(sql`DELETE FROM factors WHERE id = ${factorId}`);
}
