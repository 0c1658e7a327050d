import type { Request, Response } from 'express';
import { MINUTE, type Clock } from '../clock.ts';
import { sql, UNFLUSHED, type Database, type Sql } from '../database.ts';
import { Problem } from '../problem.ts';
import { redirect } from './redirect.ts';
import { hashToken, isToken, randomToken } from '../tokens.ts';

const LIFETIME = 2 * MINUTE;

/**
 * A cross-site POST carries none of our cookies. A handoff turns it into a GET, which does, with a
 * ticket that only the browser that posted is given, and that works once.
 */
export interface Handoff<Payload> {
  send(res: Response, payload: Payload): Promise<void>;
  /** As `send`, in one statement with `condition`. Resolves to false if that returns no row. */
  sendIf(condition: Sql, res: Response, payload: Payload, lookup?: object): Promise<boolean>;
  /** Call in the GET route at the handoff's address. */
  receive(req: Request): Promise<Payload>;
  /** As `receive`, for a larger statement. Returns `payload` and `lookup`, or else no row. */
  taking(req: Request): Sql;
}

export function spentTicket(): Problem {
  return new Problem('login-gone', 'the ticket was used or has expired');
}

export function createHandoff<Payload>(
  { database, clock }: { database: Database; clock: Clock },
  address: string,
): Handoff<Payload> {
  const keyOf = (ticket: string): string => hashToken(`${address} ${ticket}`);

  async function sendIf(
    condition: Sql,
    res: Response,
    payload: Payload,
    lookup?: object,
  ): Promise<boolean> {
    const ticket = randomToken();
    const stored = await database.run(sql`
      WITH condition AS (${condition})
      INSERT INTO handoffs (ticket_hash, parcel, lookup, expires_at)
      SELECT ${keyOf(ticket)}, ${JSON.stringify(payload)}, ${JSON.stringify(lookup)},
             ${new Date(clock() + LIFETIME)}
      FROM condition RETURNING ${UNFLUSHED}`);
    if (stored > 0) redirect(res, `${address}?ticket=${ticket}`);
    return stored > 0;
  }

  function taking({ query: { ticket } }: Request): Sql {
    if (!isToken(ticket)) throw new Problem('login-gone', 'the address has no ticket');
    return sql`
      DELETE FROM handoffs
      WHERE ticket_hash = ${keyOf(ticket)} AND expires_at > ${new Date(clock())}
      RETURNING parcel AS payload, lookup, ${UNFLUSHED}`;
  }

  return {
    sendIf,
    taking,
    async send(res, payload) {
      await sendIf(sql`SELECT`, res, payload);
    },
    async receive(req) {
      const row = await database.first<{ payload: Payload }>(taking(req));
      if (!row) throw spentTicket();
      return row.payload;
    },
  };
}
