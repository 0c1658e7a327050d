import type { Command } from 'commander';
import { readAccountTable } from '../../accounts/import/accounts/account-table.ts';
import { importAccounts } from '../../accounts/import/accounts/import-accounts.ts';
import { configOf } from '../options/config-option.ts';
import { homeNamed } from '../options/idp-option.ts';
import { withDatabase } from '../with-database.ts';
import type { AccountFlags } from './flags.ts';
import { partiesOf } from './parties.ts';
import { printReport } from './report.ts';
import { openInput, runImport } from './run-import.ts';

export async function runAccountImport(
  path: string,
  flags: AccountFlags,
  command: Command,
): Promise<void> {
  const config = configOf(command);
  const { idp, country, json, dryRun = false, replaceIdentifiers = false } = flags;
  const file = await openInput(path, flags.encoding);

  const accounts = await withDatabase(config, async (database) => {
    const home = idp === undefined ? undefined : await homeNamed(config, database, idp);
    const parties = partiesOf(config, database);
    return runImport(database, { name: path, json }, (run) => {
      const rows = readAccountTable(file, { parties, home, country, faults: run.faults });
      return importAccounts(run, rows, { scope: config.scope, replaceIdentifiers, dryRun });
    });
  });
  printReport({ accounts }, flags, config.baseUrl);
}
