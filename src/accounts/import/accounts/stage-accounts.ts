import { sql } from '../../../platform/database.ts';
import { expectedName } from '../../identifiers.ts';
import { comparable } from '../../at-services/imported-identifiers.ts';
import { accountsOfUsers } from '../named-accounts.ts';
import { stage, type Import } from '../staging.ts';
import type { AccountRow } from './account-row.ts';

export async function beginAccounts({ transaction }: Import): Promise<void> {
  await transaction.run(sql`
    CREATE TEMPORARY TABLE account_rows (
      position integer, place text, phone text,
      -- Each key is the comparable form of the identifier before it.
      id text COLLATE "C", id_key text COLLATE "C",
      service text, subject text COLLATE "C", subject_key text COLLATE "C",
      home text, name text, expected_name text COLLATE "C",
      -- The account that the user has already.
      found text
    ) ON COMMIT DROP`);
}

export async function stageAccounts(run: Import, rows: AccountRow[], scope: string): Promise<void> {
  const found = new Map<AccountRow, string | undefined>();
  for (const ofOneHome of byHome(rows)) {
    const home = ofOneHome[0]?.user?.home;
    if (!home) continue;
    const accounts = await accountsOfUsers(run, home, ofOneHome, ({ user }) => user?.name ?? '');
    accounts.forEach((accountId, row) => found.set(row, accountId));
  }
  const staged = rows.map((row) => {
    const { position, place, id, user, subject, phone } = row;
    return {
      position,
      place,
      phone,
      id,
      id_key: comparable(id, scope),
      service: subject?.service,
      subject: subject?.value,
      subject_key: subject && comparable(subject.value, scope),
      home: user?.home.key,
      name: user?.name,
      expected_name: user && expectedName(user.name),
      found: found.get(row),
    };
  });
  await stage(run.transaction, sql`account_rows`, staged);
}

function byHome(rows: AccountRow[]): Iterable<AccountRow[]> {
  const groups = new Map<string | undefined, AccountRow[]>();
  for (const row of rows) {
    const group = groups.get(row.user?.home.key) ?? [];
    groups.set(row.user?.home.key, group);
    group.push(row);
  }
  return groups.values();
}
