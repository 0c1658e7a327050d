import type { Queries } from '../../platform/database.ts';
import { setPhones, type Operation } from '../help-desk/changes.ts';
import {
  accountsNamed,
  expectPeople,
  newcomer,
  type Newcomer,
} from '../help-desk/find-accounts.ts';
import { inBatches, type Progress } from './batches.ts';
import { twoNumbers } from './read.ts';
import type { Row, RowFault } from './table.ts';

/** Whose account each number goes to. Only a plan without faults may be stored. */
export interface ImportPlan {
  home: string;
  entries: (Newcomer & { phone: string; isNew: boolean })[];
  faults: RowFault[];
}

export async function planImport(
  queries: Queries,
  home: string,
  rows: Row[],
  progress: Progress,
): Promise<ImportPlan> {
  const plan: ImportPlan = { home, entries: [], faults: [] };
  const byAccount = new Map<string, Row>();

  function place(row: Row, accountIds: string[]): void {
    const { line, user: name, phone } = row;
    const [accountId, ...others] = accountIds;
    const earlier = accountId === undefined ? undefined : byAccount.get(accountId);
    if (others.length > 0) {
      const cause = `the user ${JSON.stringify(name)} stands for ${accountIds.length} accounts; \`stile user show\` lists them`;
      plan.faults.push({ line, cause });
    } else if (accountId === undefined) {
      plan.entries.push({ ...newcomer(name), phone, isNew: true });
    } else if (earlier === undefined) {
      byAccount.set(accountId, row);
      plan.entries.push({ accountId, name, phone, isNew: false });
    } else if (earlier.phone !== phone) {
      plan.faults.push(twoNumbers(row, earlier));
    }
  }

  for (const batch of inBatches(rows, progress)) {
    const found = await accountsNamed(
      queries,
      home,
      batch.map(({ user }) => user),
    );
    batch.forEach((row, index) => place(row, found[index] ?? []));
  }
  return plan;
}

export interface ImportCounts {
  /** People who have no account yet. */
  added: number;
  changed: number;
  unchanged: number;
}

export async function storeImport(
  operation: Operation,
  { home, entries }: ImportPlan,
  progress: Progress,
): Promise<ImportCounts> {
  let added = 0;
  let set = 0;
  for (const batch of inBatches(entries, progress)) {
    const newcomers = batch.filter(({ isNew }) => isNew);
    await expectPeople(operation.transaction, home, newcomers, operation.at);
    added += newcomers.length;
    set += await setPhones(operation, batch, 'import');
  }
  return { added, changed: set - added, unchanged: entries.length - set };
}
