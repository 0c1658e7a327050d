import { readInBatches, type Import } from '../staging.ts';
import type { AccountRow } from './account-row.ts';
import { planAccounts, type AccountCounts, type AccountOptions } from './plan-accounts.ts';
import { beginAccounts, stageAccounts } from './stage-accounts.ts';
import { storeAccounts } from './store-accounts.ts';

/** Throws a `Refusal` if any row is bad. */
export async function importAccounts(
  run: Import,
  rows: AsyncIterable<AccountRow>,
  options: AccountOptions,
): Promise<AccountCounts> {
  await beginAccounts(run);
  for await (const batch of readInBatches(rows, run.progress)) {
    await stageAccounts(run, batch, options.scope);
  }
  run.announce('Checking');
  const counts = await planAccounts(run, options);
  run.faults.refuseIfAny();
  if (!options.dryRun) await storeAccounts(run);
  return counts;
}
