import type { Queries } from '../database.ts';
import { ownTables, type Table } from '../postgres/own-tables.ts';

/** How many rows of each table a backup holds. */
export type RowCounts = Map<string, number>;

/**
 * The tables worth a backup, each after those it refers to. What expires is left out, with all
 * that hangs on it: a restore must not revive an ended session or a revoked token.
 */
export async function lastingTables(queries: Queries): Promise<Table[]> {
  const tables = await ownTables(queries);
  const passing = closure(
    tables,
    ({ expiry, endsWith }, found) => expiry === 'all rows' || endsWith.some(found),
  );
  const wanted = tables.filter((table) => !passing.includes(table));
  const lasting = closure(wanted, ({ parents }, found) => parents.every(found));

  const stuck = wanted.filter((table) => !lasting.includes(table)).map(({ name }) => name);
  if (stuck.length > 0) {
    throw new Error(
      `These tables refer to what a backup does not hold, or to each other: ${stuck.join(', ')}.`,
    );
  }
  return lasting;
}

/** Takes tables one by one, for as long as those found so far let another qualify. */
function closure(
  tables: Table[],
  qualifies: (table: Table, found: (name: string) => boolean) => boolean,
): Table[] {
  const taken: Table[] = [];
  const found = (name: string): boolean => taken.some((table) => table.name === name);
  const comesNext = (table: Table): boolean => !found(table.name) && qualifies(table, found);
  for (let next = tables.find(comesNext); next; next = tables.find(comesNext)) taken.push(next);
  return taken;
}
