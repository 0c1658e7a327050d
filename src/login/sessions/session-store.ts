import type { Response } from 'express';
import { importedIdentifiersOf } from '../../accounts/imported-identifiers.ts';
import { SESSION_IDLE_TIME } from '../../accounts/lifetimes.ts';
import { MINUTE } from '../../platform/clock.ts';
import { tokenCookie } from '../../platform/cookie.ts';
import { sql, UNFLUSHED } from '../../platform/database.ts';
import type { Platform } from '../../platform/platform.ts';
import { hashToken, randomToken } from '../../platform/tokens.ts';
import { judgeSession, type Policy } from '../policy/judge-session.ts';
import type { Login } from '../records/login.ts';
import { outlastsRenewal, type Proof, type Session } from '../records/session.ts';

/** In the cookie of a browser that logged out when it had no session left. */
const LOGGED_OUT = '0'.repeat(randomToken().length);

const IMPORTED = importedIdentifiersOf(sql`sessions.account_id`);
const SUSPENDED = sql`(SELECT suspended_at IS NOT NULL FROM accounts WHERE id = sessions.account_id)`;

/** In place of a token's hash, for a session that its login holds. No cookie can give this. */
const heldByLogin = (id: string): string => `login ${id}`;

interface Row extends Session {
  expiresAt: number;
  codesRenewedAt: number | null;
}

/**
 * Sessions, and the cookie that holds their token. Each change is conditional on the token that the
 * browser showed, so a copy of an old token never catches up with a session that has risen.
 */
export interface Sessions {
  /** As it stands under today's policy. A login for the second factor only has its own. */
  current(res: Response, login?: Pick<Login, 'id' | 'request'>): Promise<Session | undefined>;
  /** Resolves to the session with its account's imported identifiers. */
  start(res: Response, session: Session): Promise<Session>;
  /** For the login that has this session's ID. The browser gets no token. */
  startForLogin(session: Session): Promise<Session>;
  endForLogin(id: string): Promise<void>;
  /** Stores a later home login. Resolves to false if the browser no longer holds the session. */
  renew(res: Response, session: Session, options: { newToken: boolean }): Promise<boolean>;
  /** Changes the token. Resolves to false if the factor, the codes or the session have gone. */
  addProof(res: Response, session: Session, proof: Proof): Promise<boolean>;
  exists(id: string): Promise<boolean>;
  /** Whether the browser was logged out, by whomever, and has had no session since. */
  wasLoggedOut(res: Response): Promise<boolean>;
  markLoggedOut(res: Response): void;
}

export function createSessions({ baseUrl, database, clock }: Platform, policy: Policy): Sessions {
  const cookie = tokenCookie(baseUrl, 'stile_session');
  const shownHash = (res: Response): string => hashToken(cookie.read(res.req) ?? '');
  const expiryOf = ({ endsAt }: Session): number => Math.min(endsAt, clock() + SESSION_IDLE_TIME);

  async function insert(session: Session, tokenHash: string): Promise<Session> {
    const stored = await database.first<Pick<Session, 'imported' | 'suspended'>>(sql`
      INSERT INTO sessions (id, token_hash, account_id, identity_id, home_login, home_asked_for,
                            ends_at, expires_at)
      VALUES (${session.id}, ${tokenHash}, ${session.accountId}, ${session.identityId},
              ${JSON.stringify(session.homeLogin)}, ${session.homeAskedFor},
              ${new Date(session.endsAt)}, ${new Date(expiryOf(session))})
      RETURNING ${IMPORTED} AS imported, ${SUSPENDED} AS suspended, ${UNFLUSHED}`);
    return { ...session, imported: stored?.imported, suspended: stored?.suspended };
  }

  return {
    async current(res, login) {
      const own = login?.request.service.secondFactorOnly && heldByLogin(login.id);
      if (!own && !cookie.read(res.req)) return undefined;
      const row = await database.first<Row>(sql`
        SELECT id, account_id AS "accountId", identity_id AS "identityId",
               home_login AS "homeLogin",
               home_asked_for AS "homeAskedFor", ends_at AS "endsAt", expires_at AS "expiresAt",
               array(SELECT proof FROM proofs WHERE session_id = sessions.id) AS proofs,
               ${IMPORTED} AS imported, ${SUSPENDED} AS suspended,
               (SELECT codes_renewed_at FROM accounts WHERE id = account_id) AS "codesRenewedAt"
        FROM sessions
        WHERE token_hash = ${own ?? shownHash(res)} AND expires_at > ${new Date(clock())}`);
      if (!row) return undefined;
      const { expiresAt, codesRenewedAt, ...session } = row;
      // Idle time is kept to the minute, which spares most requests a write.
      if (expiryOf(session) - expiresAt >= MINUTE) {
        await database.run(sql`
          UPDATE sessions SET expires_at = ${new Date(expiryOf(session))} WHERE id = ${session.id}`);
      }
      const proofs = session.proofs.filter((proof) => outlastsRenewal(proof, codesRenewedAt));
      return judgeSession({ ...session, proofs }, policy);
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

    async addProof(res, session, proof) {
      const token = randomToken();
      const own = session.homeLogin.callersWord && heldByLogin(session.id);
      const added = await database.run(sql`
        WITH raised AS (
          UPDATE sessions SET token_hash = ${own ?? hashToken(token)}
          WHERE id = ${session.id} AND token_hash = ${own ?? shownHash(res)}
            AND (${proof.factorId === undefined} OR EXISTS (
              SELECT FROM factors
              WHERE id = ${proof.factorId} AND account_id = sessions.account_id FOR KEY SHARE))
            AND (${proof.factorId !== undefined} OR NOT EXISTS (
              SELECT FROM accounts
              WHERE id = sessions.account_id AND codes_renewed_at > ${new Date(proof.at)}))
          RETURNING id
        )
        INSERT INTO proofs (session_id, factor_id, proof)
        SELECT id, ${proof.factorId}, ${JSON.stringify(proof)} FROM raised`);
      if (added > 0 && !own) cookie.write(res, token);
      return added > 0;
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
