import type { Response } from 'express';
import { importedIdentifiersOf } from '../../accounts/at-services/imported-identifiers.ts';
import { SESSION_IDLE_TIME } from '../../accounts/lifetimes.ts';
import { MINUTE } from '../../platform/clock.ts';
import { tokenCookie } from '../../platform/browser/cookie.ts';
import { sql, UNFLUSHED, type Sql } from '../../platform/database.ts';
import type { Platform } from '../../platform/platform.ts';
import { milliseconds } from '../../platform/postgres/expressions.ts';
import { hashToken, randomToken } from '../../platform/tokens.ts';
import { judgeSession, type Policy } from '../policy/judge-session.ts';
import type { Login } from '../records/login.ts';
import { outlastsRenewal, type Session } from '../records/session.ts';

/** In the cookie of a browser that logged out when it had no session left. */
const LOGGED_OUT = '0'.repeat(randomToken().length);

/** The columns that a session takes from its account. */
export function accountColumns(accountId: Sql): Sql {
  return sql`
    ${importedIdentifiersOf(accountId)} AS imported,
    (SELECT suspended_at IS NOT NULL FROM accounts WHERE id = ${accountId}) AS suspended`;
}

const OF_ACCOUNT = accountColumns(sql`sessions.account_id`);
const RENEWED_AT = sql`
  (SELECT ${milliseconds(sql`codes_renewed_at`)} FROM accounts WHERE id = sessions.account_id)`;
const COLUMNS = sql`
  id, account_id AS "accountId", identity_id AS "identityId", home_login AS "homeLogin",
  home_asked_for AS "homeAskedFor", ${milliseconds(sql`ends_at`)} AS "endsAt",
  ${milliseconds(sql`expires_at`)} AS "expiresAt",
  array(SELECT proof FROM proofs WHERE session_id = sessions.id) AS proofs,
  ${OF_ACCOUNT}, ${RENEWED_AT} AS "codesRenewedAt"`;

/** In place of a token's hash, for a session that its login holds. No cookie can give this. */
const heldByLogin = (id: string): string => `login ${id}`;

export interface SessionRow extends Session {
  expiresAt: number;
  codesRenewedAt: number | null;
}

/** A change of the session that goes into a larger statement. */
export interface SessionChange {
  writes: Sql;
  /** Call it once the change is stored. */
  giveCookie(): void;
}

type LoginName = Pick<Login, 'id' | 'request'>;

/**
 * Sessions, and the cookie that holds their token. Each change is conditional on the token that the
 * browser showed, so a copy of an old token never catches up with a session that has risen.
 */
export interface Sessions {
  /** The one that the cookie leads to, as it stands under today's policy. */
  ofBrowser(res: Response): Promise<Session | undefined>;
  /** The browser's, but a login for the second factor only has its own. */
  ofLogin(res: Response, login: LoginName): Promise<Session | undefined>;
  /** `ofLogin` in two halves, for a statement that reads the login too. */
  select(res: Response, loginId: string): Sql;
  fromRow(row: SessionRow, login: LoginName): Promise<Session | undefined>;
  /** Resolves to the session with its account's imported identifiers. */
  start(res: Response, session: Session): Promise<Session>;
  /** `start` as an INSERT that returns `id`, `account_id`, `identity_id` and `suspended`. */
  starting(res: Response, session: Session): SessionChange;
  /** For the login that has this session's ID. The browser gets no token. */
  startForLogin(session: Session): Promise<Session>;
  endForLogin(id: string): Promise<void>;
  /** Stores a later home login. Resolves to false if the browser no longer holds the session. */
  renew(res: Response, session: Session, options: { newToken: boolean }): Promise<boolean>;
  /**
   * WITH queries that add the `proof` which `given` selects to its `session_id`, and change the
   * token. `raised` has no row if the factor, the codes or the session have gone.
   */
  raising(res: Response, loginId: string, given: Sql): SessionChange;
  exists(id: string): Promise<boolean>;
  /** Whether the browser was logged out, by whomever, and has had no session since. */
  wasLoggedOut(res: Response): Promise<boolean>;
  markLoggedOut(res: Response): void;
}

export function createSessions({ baseUrl, database, clock }: Platform, policy: Policy): Sessions {
  const cookie = tokenCookie(baseUrl, 'stile_session');
  const shownHash = (res: Response): string => hashToken(cookie.read(res.req) ?? '');
  const expiryOf = ({ endsAt }: Session): number => Math.min(endsAt, clock() + SESSION_IDLE_TIME);

  const inserting = (session: Session, tokenHash: string): Sql => sql`
    INSERT INTO sessions (id, token_hash, account_id, identity_id, home_login, home_asked_for,
                          ends_at, expires_at)
    VALUES (${session.id}, ${tokenHash}, ${session.accountId}, ${session.identityId},
            ${JSON.stringify(session.homeLogin)}, ${session.homeAskedFor},
            ${new Date(session.endsAt)}, ${new Date(expiryOf(session))})`;

  async function insert(session: Session, tokenHash: string): Promise<Session> {
    const stored = await database.first<Pick<Session, 'imported' | 'suspended'>>(sql`
      ${inserting(session, tokenHash)} RETURNING ${OF_ACCOUNT}, ${UNFLUSHED}`);
    return { ...session, imported: stored?.imported, suspended: stored?.suspended };
  }

  async function inUse({
    expiresAt,
    codesRenewedAt,
    ...session
  }: SessionRow): Promise<Session | undefined> {
    // Idle time is kept to the minute, which spares most requests a write.
    if (expiryOf(session) - expiresAt >= MINUTE) {
      await database.run(sql`
        UPDATE sessions SET expires_at = ${new Date(expiryOf(session))} WHERE id = ${session.id}`);
    }
    const proofs = session.proofs.filter((proof) => outlastsRenewal(proof, codesRenewedAt));
    return judgeSession({ ...session, proofs }, policy);
  }

  async function heldBy(tokenHash: string): Promise<Session | undefined> {
    const row = await database.first<SessionRow>(sql`
      SELECT ${COLUMNS} FROM sessions
      WHERE token_hash = ${tokenHash} AND expires_at > ${new Date(clock())}`);
    return row && inUse(row);
  }

  async function ofBrowser(res: Response): Promise<Session | undefined> {
    return cookie.read(res.req) ? heldBy(shownHash(res)) : undefined;
  }

  return {
    ofBrowser,

    ofLogin: (res, { id, request }) =>
      request.service.secondFactorOnly ? heldBy(heldByLogin(id)) : ofBrowser(res),

    select: (res, loginId) => sql`
      SELECT ${COLUMNS} FROM sessions
      WHERE token_hash IN (${heldByLogin(loginId)}, ${shownHash(res)})
        AND expires_at > ${new Date(clock())}
      ORDER BY id = ${loginId} DESC LIMIT 1`,

    // A caller's login whose own session has gone must not fall back on the browser's.
    fromRow: async (row, { id, request }) =>
      request.service.secondFactorOnly && row.id !== id ? undefined : inUse(row),

    starting(res, session) {
      const token = randomToken();
      return {
        writes: sql`
          ${inserting(session, hashToken(token))} RETURNING id, account_id, identity_id, ${OF_ACCOUNT}`,
        giveCookie: () => cookie.write(res, token),
      };
    },

    async start(res, session) {
      const token = randomToken();
      const started = await insert(session, hashToken(token));
      cookie.write(res, token);
      return started;
    },

    startForLogin: (session) => insert(session, heldByLogin(session.id)),

    async endForLogin(id) {
      await database.run(sql`DELETE FROM sessions WHERE token_hash = ${heldByLogin(id)}`);
    },

    async renew(res, session, { newToken }) {
      const token = newToken ? randomToken() : undefined;
      const renewed = await database.first(sql`
        WITH renewed AS (
          UPDATE sessions
          SET token_hash = ${token ? hashToken(token) : shownHash(res)},
              identity_id = ${session.identityId},
              home_login = ${JSON.stringify(session.homeLogin)},
              home_asked_for = ${session.homeAskedFor},
              ends_at = ${new Date(session.endsAt)}, expires_at = ${new Date(expiryOf(session))}
          WHERE id = ${session.id} AND token_hash = ${shownHash(res)}
          RETURNING id
        ), dropped AS (
          DELETE FROM proofs USING renewed
          WHERE session_id = renewed.id AND ${session.proofs.length === 0}
        )
        SELECT id FROM renewed`);
      if (renewed && token) cookie.write(res, token);
      return renewed !== undefined;
    },

    raising(res, loginId, given) {
      const [token, own] = [randomToken(), heldByLogin(loginId)];
      return {
        writes: sql`
          raised AS (
            UPDATE sessions
            SET token_hash = CASE token_hash WHEN ${own} THEN token_hash ELSE ${hashToken(token)} END
            FROM (${given}) AS given
            WHERE id = given.session_id AND token_hash IN (${own}, ${shownHash(res)})
              AND expires_at > ${new Date(clock())}
              AND CASE WHEN proof ? 'factorId'
                THEN EXISTS (
                  SELECT FROM factors
                  WHERE id = proof ->> 'factorId' AND account_id = sessions.account_id FOR KEY SHARE)
                ELSE coalesce(${RENEWED_AT}, 0) <= (proof ->> 'at')::numeric END
            RETURNING id, proof
          ), added AS (
            INSERT INTO proofs (session_id, factor_id, proof)
            SELECT id, proof ->> 'factorId', proof FROM raised)`,
        giveCookie: () => cookie.write(res, token),
      };
    },

    exists: async (id) =>
      (await database.run(sql`
        SELECT FROM sessions WHERE id = ${id} AND expires_at > ${new Date(clock())}`)) > 0,

    async wasLoggedOut(res) {
      const token = cookie.read(res.req);
      if (token === undefined) return false;
      if (token === LOGGED_OUT) return true;
      return (
        (await database.run(sql`SELECT FROM logouts WHERE token_hash = ${shownHash(res)}`)) > 0
      );
    },

    markLoggedOut: (res) => cookie.write(res, LOGGED_OUT),
  };
}
