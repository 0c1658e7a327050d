import { planAccounts, type AccountCounts } from '../accounts/plan-accounts.ts';
import { beginAccounts, stageAccounts } from '../accounts/stage-accounts.ts';
import { storeAccounts } from '../accounts/store-accounts.ts';
import type { Entry } from '../formats/entry.ts';
import { readInBatches, type Import } from '../staging.ts';
import { summarise, type FactorSummary } from './factor-summary.ts';
import { keycloakPeople, type SkippedPeople } from './keycloak-people.ts';
import type { FactorOptions } from './options.ts';
import { checkOwners, stageOwners } from './owners.ts';
import { planFactors } from './plan-factors.ts';
import { beginTokens, stageTokens } from './stage-tokens.ts';
import { storeFactors } from './store-factors.ts';

export interface FactorImport {
  factors: FactorSummary;
  /** Only Keycloak's files bring accounts. */
  accounts?: AccountCounts & { skipped: SkippedPeople };
}

/** Throws a `Refusal` if any entry is bad. */
export async function importFactors(
  run: Import,
  entries: AsyncIterable<Entry>,
  options: FactorOptions,
): Promise<FactorImport> {
  await beginAccounts(run);
  await beginTokens(run);
  if (options.owners) await stageOwners(run, options.owners);

  const people = keycloakPeople(run.faults, options);
  let hasPeople = false;
  for await (const batch of readInBatches(entries, run.progress)) {
    const rows = [];
    for (const entry of batch) rows.push(...(await people.rowsOf(entry)));
    hasPeople ||= batch.some(({ person }) => person);
    await stageAccounts(run, rows, options.scope);
    await stageTokens(run, batch, options);
  }

  run.announce('Checking');
  const accounts = await planAccounts(run, options);
  await planFactors(run, options);
  if (options.owners) await checkOwners(run);
  run.faults.refuseIfAny();
  const factors = await summarise(run.transaction, options.host);

  if (!options.dryRun) {
    if (hasPeople) await storeAccounts(run);
    await storeFactors(run, options);
  }
  return { factors, ...(hasPeople && { accounts: { ...accounts, skipped: people.skipped } }) };
}
