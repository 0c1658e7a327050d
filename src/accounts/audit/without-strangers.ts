import { sql, type Queries } from '../../platform/database.ts';
import { accountsWithin, type Reach } from '../search/reach.ts';

const ACCOUNT_ID = /\b[0-9a-f]{32}\b/g;

/** A row about one person can name another, such as the holder of a subject that was taken. */
export async function withoutStrangers<Row extends { detail: Record<string, unknown> }>(
  queries: Queries,
  rows: Row[],
  reach: Reach,
): Promise<Row[]> {
  if (reach === undefined) return rows;
  const named = JSON.stringify(rows.map(({ detail }) => detail)).match(ACCOUNT_ID);
  if (!named) return rows;
  const accounts = await queries.all<{ id: string }>(sql`
    SELECT id FROM accounts WHERE id = ANY (${named})`);
  const strangers = new Set(accounts.map(({ id }) => id));
  for (const id of await accountsWithin(queries, reach, [...strangers])) strangers.delete(id);

  const hide = (value: unknown): unknown => {
    if (typeof value === 'string') {
      return value.replace(ACCOUNT_ID, (id) => (strangers.has(id) ? 'someone-else' : id));
    }
    if (Array.isArray(value)) return value.map(hide);
    return typeof value === 'object' && value !== null ? hideIn(value) : value;
  };
  const hideIn = (fields: object): Record<string, unknown> =>
    Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, hide(value)]));
  return rows.map((row) => ({ ...row, detail: hideIn(row.detail) }));
}
