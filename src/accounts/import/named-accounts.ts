import { accountsNamed } from '../search/find-accounts.ts';
import type { HomeRules } from '../identities/arrival.ts';
import { quoted, type Place } from './faults.ts';
import type { Import } from './staging.ts';

/** The account of each row's user at this home, if they have one. A name with several is a fault. */
export async function accountsOfUsers<Row extends Place>(
  { transaction, faults }: Import,
  home: HomeRules,
  rows: Row[],
  nameOf: (row: Row) => string,
): Promise<Map<Row, string | undefined>> {
  const found = await accountsNamed(transaction, home, rows.map(nameOf));
  return new Map(
    rows.map((row, index) => {
      const accountIds = found[index] ?? [];
      if (accountIds.length > 1) {
        const cause = `the user${quoted(nameOf(row))} stands for ${accountIds.length} accounts; \`stile user show\` lists them`;
        faults.add(row, cause);
      }
      return [row, accountIds.length === 1 ? accountIds[0] : undefined];
    }),
  );
}
