import type { Response } from 'express';
import { SESSION_IDLE_TIME } from '../../accounts/lifetimes.ts';
import { MINUTE } from '../../platform/clock.ts';
import { tokenCookie } from '../../platform/cookie.ts';
import { sql, UNFLUSHED } from '../../platform/database.ts';
import type { Platform } from '../../platform/platform.ts';
import { hashToken, randomToken } from '../../platform/tokens.ts';
import type { Proof, Session } from '../records/session.ts';

/**
 * Sessions, and the cookie that holds their token. Each change is conditional on the token that the
 * browser showed, so a copy of an old token never catches up with a session that has risen.
 */
export interface Sessions {
  current(res: Response): Promise<Session | undefined>;
  start(res: Response, session: Session): Promise<void>;
  /** Stores a later home login. Resolves to false if the browser no longer holds the session. */
  renew(res: Response, session: Session, options: { newToken: boolean }): Promise<boolean>;
  /** Changes the token. Resolves to false if the factor or the session has gone. */
  addProof(res: Response, session: Session, proof: Proof): Promise<boolean>;
  exists(id: string): Promise<boolean>;
}

export function createSessions({ baseUrl, database, clock }: Platform): Sessions {
  const cookie = tokenCookie(baseUrl, 'stile_session');
  const shownHash = (res: Response): string => hashToken(cookie.read(res.req) ?? '');
  const expiryOf = ({ endsAt }: Session): number => Math.min(endsAt, clock() + SESSION_IDLE_TIME);

  return {
    async current(res) {
      if (!cookie.read(res.req)) return undefined;
      const session = await database.first<Session & { expiresAt: number }>(sql`
        SELECT id, account_id AS "accountId", identity_id AS "identityId",
               home_login AS "homeLogin",
               home_asked_for AS "homeAskedFor", ends_at AS "endsAt", expires_at AS "expiresAt",
               array(SELECT proof FROM proofs WHERE session_id = sessions.id) AS proofs
        FROM sessions WHERE token_hash = ${shownHash(res)} AND expires_at > ${new Date(clock())}`);
      // Idle time is kept to the minute, which spares most requests a write.
      if (session && expiryOf(session) - session.expiresAt >= MINUTE) {
        await database.run(sql`
          UPDATE sessions SET expires_at = ${new Date(expiryOf(session))} WHERE id = ${session.id}`);
      }
      return session;
    },

    async start(res, session) {
      const token = randomToken();
      await database.run(sql`
        INSERT INTO sessions (id, token_hash, account_id, identity_id, home_login, home_asked_for,
                              ends_at, expires_at)
        VALUES (${session.id}, ${hashToken(token)}, ${session.accountId}, ${session.identityId},
                ${JSON.stringify(session.homeLogin)}, ${session.homeAskedFor},
                ${new Date(session.endsAt)}, ${new Date(expiryOf(session))})
        RETURNING ${UNFLUSHED}`);
      cookie.write(res, token);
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
      const added = await database.run(sql`
        WITH raised AS (
          UPDATE sessions SET token_hash = ${hashToken(token)}
          WHERE id = ${session.id} AND token_hash = ${shownHash(res)}
            AND (${proof.factorId === undefined} OR EXISTS (
              SELECT FROM factors
              WHERE id = ${proof.factorId} AND account_id = sessions.account_id FOR KEY SHARE))
          RETURNING id
        )
        INSERT INTO proofs (session_id, factor_id, proof)
        SELECT id, ${proof.factorId}, ${JSON.stringify(proof)} FROM raised`);
      if (added > 0) cookie.write(res, token);
      return added > 0;
    },

    exists: async (id) =>
      (await database.run(sql`
        SELECT FROM sessions WHERE id = ${id} AND expires_at > ${new Date(clock())}`)) > 0,
  };
}
