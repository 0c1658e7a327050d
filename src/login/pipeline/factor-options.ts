import { enrolmentFactsOf } from '../../accounts/enrolment/strict-enrolment.ts';
import { sql, type Queries, type Sql } from '../../platform/database.ts';
import { hashToken } from '../../platform/tokens.ts';
import type { Gate } from '../records/login.ts';
import { highest, PHISHING_RESISTANT, type KnownClasses, type Level } from '../records/levels.ts';
import { NO_FACTOR_OPTIONS, type FactorOptions } from '../next-step/situation.ts';

/** Whether a text message can go to this number. Never, without an SMS provider. */
export type CanText = (phone: string) => boolean;

/** What an account has, before it is judged. */
export interface FactorFacts {
  phone: string | null;
  levels: Level[];
  codeHash: string | null;
  awaitsRecoveryCodes: boolean;
}

/** `accountId` is an expression, so that a statement which a login makes anyway can bring them. */
export function selectFactorFacts(accountId: Sql, now: number): Sql {
  return sql`
    SELECT phone,
           array(SELECT level FROM factors WHERE account_id = accounts.id) AS levels,
           (SELECT code_hash FROM activation_codes
            WHERE account_id = accounts.id AND expires_at > ${new Date(now)}) AS "codeHash",
           EXISTS (SELECT FROM factors JOIN imported_tokens USING (id) WHERE account_id = accounts.id)
             AND NOT EXISTS (SELECT FROM recovery_codes WHERE account_id = accounts.id)
             AS "awaitsRecoveryCodes"
    FROM accounts WHERE id = ${accountId}`;
}

/** Give `facts` if they have just been read. */
export async function factorOptionsOf(
  queries: Queries,
  accountId: string,
  canText: CanText,
  now: number,
  gate?: Gate,
  facts?: FactorFacts,
): Promise<FactorOptions> {
  const row =
    facts ?? (await queries.first<FactorFacts>(selectFactorFacts(sql`${accountId}`, now)));
  if (!row) return NO_FACTOR_OPTIONS;
  return {
    factorLevel: row.levels.length > 0 ? highest(row.levels) : undefined,
    canBeTexted: row.phone !== null && canText(row.phone),
    hasActivationCode: row.codeHash !== null,
    ...(row.awaitsRecoveryCodes && { awaitsRecoveryCodes: true }),
    ...(gate && { gateWithdrawn: isWithdrawn(gate, row, now) }),
  };
}

/** Adds what strict enrolment judges by, where that could change anything. */
export async function withStrictFacts(
  parts: { database: Queries; classes: KnownClasses; strictEnrolment: boolean },
  accountId: string,
  options: FactorOptions,
): Promise<FactorOptions> {
  const isMoot = options.factorLevel !== undefined && !parts.classes.has(PHISHING_RESISTANT);
  if (!parts.strictEnrolment || isMoot) return options;
  return { ...options, strict: await enrolmentFactsOf(parts.database, accountId) };
}

function isWithdrawn({ by, key, keyExpiresAt = 0 }: Gate, row: FactorFacts, now: number): boolean {
  switch (by) {
    case 'sms':
      // A gate that version 0.1 stored has no key.
      return row.phone === null || (key !== undefined && key !== hashToken(row.phone));
    case 'activation-code':
      return row.codeHash === null ? now < keyExpiresAt : row.codeHash !== key;
    case 'home-mfa':
      return false;
  }
}
