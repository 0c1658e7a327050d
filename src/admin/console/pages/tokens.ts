import { listStock } from '../../../help-desk/operations/tokens.ts';
import type { Visit } from '../visit.ts';

/** The search box finds any other. */
const LISTED = 200;

export async function showTokens(visit: Visit): Promise<void> {
  const stock = await listStock(visit.call);
  visit.show('tokens', { serials: stock.slice(0, LISTED), total: stock.length });
}
