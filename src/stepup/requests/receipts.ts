import type { Request } from 'express';
import { FORM_LIFETIME } from '../../accounts/lifetimes.ts';
import { sql, type Queries, type Sql } from '../../platform/database.ts';
import type { StepUpParts } from '../parts.ts';

/** What a form did. */
export interface Effect {
  event: string;
  /** What its answer showed that nothing else can show again. */
  secret?: string;
}

/** Tells a double click or a reload from a form that has had no effect. */
export interface Receipt {
  find(queries: Queries): Promise<Effect | undefined>;
  /** Run it in the transaction that has the effect. */
  statement(effect: Effect): Sql;
}

/** Two forms are the same if one browser sent the same `content` to one address. */
export function receiptOf(
  { browsers, clock, keys, sealer }: StepUpParts,
  req: Request,
  content: unknown,
): Receipt {
  const hash = keys.derive('form', JSON.stringify([browsers.recognise(req), req.path, content]));
  const context = `receipt ${hash}`;
  return {
    async find(queries) {
      const row = await queries.first<{ event: string; sealed: string | null }>(sql`
        SELECT event, sealed FROM form_receipts
        WHERE form_hash = ${hash} AND expires_at > ${new Date(clock())}`);
      if (!row) return undefined;
      return {
        event: row.event,
        secret: row.sealed ? sealer.open(row.sealed, context) : undefined,
      };
    },
    statement: ({ event, secret }) => sql`
      INSERT INTO form_receipts (form_hash, event, sealed, expires_at)
      VALUES (${hash}, ${event}, ${secret && sealer.seal(secret, context)},
              ${new Date(clock() + FORM_LIFETIME)})
      ON CONFLICT (form_hash) DO UPDATE
      SET event = excluded.event, sealed = excluded.sealed, expires_at = excluded.expires_at`,
  };
}
