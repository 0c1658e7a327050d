import { sql, type Queries } from '../../platform/database.ts';
import { hashToken } from '../../platform/tokens.ts';
import { BadMessage } from '../xml/bad-message.ts';

/** Throws for all but the first use. An ID counts per issuer, so no home can use up another's. */
export async function useAssertion(
  queries: Queries,
  { issuer, id, usableUntil }: { issuer: string; id: string; usableUntil: number },
): Promise<void> {
  const marked = await queries.run(sql`
    INSERT INTO seen_assertions (id_hash, expires_at)
    VALUES (${hashToken(`${id} ${issuer}`)}, ${new Date(usableUntil)})
    ON CONFLICT DO NOTHING`);
  if (marked === 0) throw new BadMessage('the assertion was seen before');
}
