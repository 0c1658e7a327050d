import type { AdapterPayload } from 'oidc-provider';
import type { AccountState } from '../../../login/policy/judge-basis.ts';
import type { HomeFacts } from '../../../login/records/directory.ts';
import type { Answer, Basis } from '../../../login/records/outcome.ts';
import type { SourcedValue } from '../../../login/records/release.ts';
import { sql, type Queries, type Sql } from '../../../platform/database.ts';
import { hashToken } from '../../../platform/tokens.ts';
import type { Assurance, Claims } from './claims.ts';

export interface Granted {
  clientId: string;
  subject: string;
  assurance: Assurance;
  claims: Claims;
  entitlements?: string[];
  /** The values that met the service's `allow`. */
  admittedBy?: SourcedValue[];
  scopes: string[];
  apiScopes: Record<string, string[]>;
  /** Asked for at the login, and passed over. */
  ignoredScopes?: string[];
  byDeviceFlow?: boolean;
  /** Version 0.1 kept none. */
  sessionEndsAt?: number;
  /** With a directory, what the claims are made from again at each refresh. */
  renewable?: {
    homeLogin: HomeFacts;
    identifiers: Pick<Answer, 'personId' | 'scopedId' | 'targetedId'>;
    namedClaims: string[];
  };
}

/** All that is known of the basis of a record from version 0.1. Null is a factor since removed. */
export interface RoughBasis {
  home: string;
  anyOfFactors: (string | null)[];
}

/** One answer to a client. Tokens say what it says, so a later step-up never raises an older one. */
export interface AnswerRecord {
  id: string;
  granted: Granted;
  expiresAt: number;
}

export interface Token {
  /** Only its hash is stored. */
  value: string;
  kind: string;
  payload: AdapterPayload;
  expiresAt: number;
}

export interface FoundToken {
  payload: AdapterPayload;
  consumed: boolean;
  record: AnswerRecord;
  basis: Basis | RoughBasis;
  accountId: string;
  account: AccountState;
}

/** WITH queries that save nothing unless `finished` gives an `account_id` and `identity_id`. */
export function recordWrites(
  { id, granted, expiresAt }: AnswerRecord,
  {
    session,
    basis,
    offline,
  }: { session: { id: string; index: string }; basis: Basis; offline: boolean },
  code: Token,
): Sql {
  return sql`
    record AS (
      INSERT INTO oidc_records (id, account_id, identity_id, session_id, sid, granted, basis, expires_at)
      SELECT ${id}, account_id, identity_id, ${offline ? null : session.id}, ${session.index},
             ${JSON.stringify(granted)}, ${JSON.stringify(basis)}, ${new Date(expiresAt)}
      FROM finished RETURNING id
    ), code AS (
      INSERT INTO oidc_tokens (token_hash, kind, record_id, payload, expires_at)
      SELECT ${hashToken(code.value)}, ${code.kind}, id, ${JSON.stringify(code.payload)},
             ${new Date(code.expiresAt)}
      FROM record)`;
}

/** Runs them by themselves. Saves nothing, and says so, if the session is gone. */
export async function saveInSession(
  queries: Queries,
  sessionId: string,
  writes: Sql,
): Promise<boolean> {
  const saved = await queries.run(sql`
    WITH finished AS (
      SELECT account_id, identity_id FROM sessions WHERE id = ${sessionId} FOR KEY SHARE
    ), ${writes} SELECT FROM finished`);
  return saved > 0;
}

export async function saveGranted(queries: Queries, id: string, granted: Granted): Promise<void> {
  await queries.run(
    sql`UPDATE oidc_records SET granted = ${JSON.stringify(granted)} WHERE id = ${id}`,
  );
}

/** If the record has just been revoked, the token is not saved, and so never works. */
export async function saveToken(queries: Queries, recordId: string, token: Token): Promise<void> {
  await queries.run(sql`
    INSERT INTO oidc_tokens (token_hash, kind, record_id, payload, expires_at)
    SELECT ${hashToken(token.value)}, ${token.kind}, id, ${JSON.stringify(token.payload)},
           ${new Date(token.expiresAt)}
    FROM oidc_records WHERE id = ${recordId} FOR KEY SHARE`);
}

/** `consumeToken` and `saveToken` in one. Only the first caller's token is saved. */
export async function exchangeCode(
  queries: Queries,
  code: string,
  recordId: string,
  token: Token,
): Promise<boolean> {
  // The record is locked before its code, as when it is deleted.
  const saved = await queries.run(sql`
    WITH record AS (SELECT id FROM oidc_records WHERE id = ${recordId} FOR KEY SHARE),
    used AS (
      UPDATE oidc_tokens SET consumed = true
      WHERE token_hash = ${hashToken(code)} AND record_id = (SELECT id FROM record) AND NOT consumed
      RETURNING record_id)
    INSERT INTO oidc_tokens (token_hash, kind, record_id, payload, expires_at)
    SELECT ${hashToken(token.value)}, ${token.kind}, record_id, ${JSON.stringify(token.payload)},
           ${new Date(token.expiresAt)}
    FROM used`);
  return saved > 0;
}

/** Whatever is stored. Only revocation may use it without `judgeToken`. */
export async function findToken(
  queries: Queries,
  kind: string,
  value: string,
  now: number,
): Promise<FoundToken | undefined> {
  const row = await queries.first<
    Omit<FoundToken, 'record' | 'account'> & AnswerRecord & AccountState
  >(sql`
    SELECT payload, consumed, id, granted, basis, record.expires_at AS "expiresAt",
           record.account_id AS "accountId",
           array(SELECT id FROM factors WHERE account_id = record.account_id) AS "factorIds",
           (SELECT suspended_at IS NOT NULL FROM accounts WHERE id = record.account_id) AS suspended,
           (SELECT codes_renewed_at FROM accounts WHERE id = record.account_id) AS "codesRenewedAt"
    FROM oidc_tokens token JOIN oidc_records record ON id = record_id
    WHERE token_hash = ${hashToken(value)} AND kind = ${kind}
      AND least(token.expires_at, record.expires_at) > ${new Date(now)}`);
  if (!row) return undefined;
  const { payload, consumed, basis, accountId, factorIds, codesRenewedAt, suspended, ...record } =
    row;
  return {
    payload,
    consumed,
    record,
    basis,
    accountId,
    account: { factorIds, codesRenewedAt, suspended },
  };
}

/** True for the first caller only. */
export async function consumeToken(queries: Queries, value: string): Promise<boolean> {
  const consumed = await queries.run(sql`
    UPDATE oidc_tokens SET consumed = true WHERE token_hash = ${hashToken(value)} AND NOT consumed`);
  return consumed > 0;
}

export async function deleteToken(queries: Queries, value: string): Promise<void> {
  await queries.run(sql`DELETE FROM oidc_tokens WHERE token_hash = ${hashToken(value)}`);
}

export async function deleteRecord(queries: Queries, id: string): Promise<void> {
  await queries.run(sql`DELETE FROM oidc_records WHERE id = ${id}`);
}

/** The other records of a session go with its row. */
export async function endOfflineAccess(queries: Queries, sid: string): Promise<void> {
  await queries.run(sql`DELETE FROM oidc_records WHERE sid = ${sid} AND session_id IS NULL`);
}

export async function deleteRecordsOf(queries: Queries, accountId: string): Promise<void> {
  await queries.run(sql`DELETE FROM oidc_records WHERE account_id = ${accountId}`);
}
