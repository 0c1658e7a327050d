import { sql, type Sql } from '../../platform/database.ts';
import { hashToken } from '../../platform/tokens.ts';

/** Returns a row the first time only. An ID counts per issuer, so no home can use up another's. */
export function firstUse(issuer: string, id: string, usableUntil: number): Sql {
  return sql`
    INSERT INTO seen_assertions (id_hash, expires_at)
    VALUES (${hashToken(`${id} ${issuer}`)}, ${new Date(usableUntil)})
    ON CONFLICT DO NOTHING RETURNING id_hash`;
}
