import type { Request, Response } from 'express';
import { MINUTE, type Clock } from './clock.ts';
import { sql, UNFLUSHED, type Database, type Sql } from './database.ts';
import { Problem } from './problem.ts';
import { redirect } from './redirect.ts';
import { hashToken, isToken, randomToken } from './tokens.ts';

const LIFETIME = 2 * MINUTE;

/**
 * A cross-site POST carries none of our cookies. A handoff turns it into a GET, which does, with a
 * ticket that only the browser that posted is given, and that works once.
 */
export interface Handoff<Payload> {
  send(res: Response, payload: Payload): Promise<void>;
  /** As `send`, in one statement with `condition`. Resolves to false if that returns no row. */
  sendIf(condition: Sql, res: Response, payload: Payload): Promise<boolean>;
  /** Call in the GET route at the handoff's address. */
  receive(req: Request): Promise<Payload>;
}

export function createHandoff<Payload>(
  { database, clock }: { database: Database; clock: Clock },
  address: string,
): Handoff<Payload> {
  const keyOf = (ticket: string): string => hashToken(`${address} ${ticket}`);

  async function sendIf(condition: Sql, res: Response, payload: Payload): Promise<boolean> {
    const ticket = randomToken();
    const stored = await database.run(sql`
      WITH condition AS (${condition})
      INSERT INTO handoffs (ticket_hash, parcel, expires_at)
      SELECT ${keyOf(ticket)}, ${JSON.stringify(payload)}, ${new Date(clock() + LIFETIME)}
      FROM condition RETURNING ${UNFLUSHED}`);
    if (stored > 0) redirect(res, `${address}?ticket=${ticket}`);
    return stored > 0;
  }

  return {
    sendIf,
    async send(res, payload) {
      await sendIf(sql`SELECT`, res, payload);
    },
    async receive({ query: { ticket } }) {
      if (!isToken(ticket)) throw new Problem('login-gone', 'the address has no ticket');
      const row = await database.first<{ payload: Payload }>(sql`
        DELETE FROM handoffs
        WHERE ticket_hash = ${keyOf(ticket)} AND expires_at > ${new Date(clock())}
        RETURNING parcel AS payload, ${UNFLUSHED}`);
      if (!row) throw new Problem('login-gone', 'the ticket was used or has expired');
      return row.payload;
    },
  };
}
