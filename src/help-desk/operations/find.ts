import { cleanCell } from '../../accounts/values/cells.ts';
import { searchAudit, type AuditRow } from '../../accounts/audit/audit-search.ts';
import { searchPeople, type PeoplePage } from '../../accounts/search/people-search.ts';
import { Refused } from '../../accounts/refused.ts';
import { isUsable } from '../../accounts/identifiers.ts';
import { sql } from '../../platform/database.ts';
import type { Call } from '../parts.ts';
import { perform } from '../perform.ts';
import { referenceIn } from './audit.ts';

/** One request writes a few rows at most. */
const MOST_EVENTS = 50;

export interface Found extends PeoplePage {
  /** What happened in the request, if the text is the reference of one. The latest first. */
  events: AuditRow[];
  /** Whether the text is the serial of a token that waits for an owner. */
  inStock: boolean;
}

/** By name, address, any identifier, token serial, or the reference from an error page. */
export async function find(
  call: Call,
  typed: string,
  { offset = 0, limit = 50 }: { offset?: number; limit?: number } = {},
): Promise<Found> {
  const { scope, actor } = call;
  const { result } = await perform(call, 'find', async ({ transaction }) => {
    const text = cleanCell(typed);
    if (!isUsable(text)) {
      const message = 'The search is empty, or has a control character or over 512 characters.';
      throw new Refused('bad-input', message, 'q');
    }
    const reference = referenceIn(text);
    const query = { text, reference, scope, offset, limit };
    const page = await searchPeople(transaction, query, actor.reach);
    const events = reference
      ? (await searchAudit(transaction, { reference, limit: MOST_EVENTS }, actor.reach)).rows
      : [];
    const inStock = await transaction.run(sql`
      SELECT FROM imported_tokens WHERE serial = ${text} AND sealed_secret IS NOT NULL`);
    return { ...page, events, inStock: inStock > 0 };
  });
  return result;
}
