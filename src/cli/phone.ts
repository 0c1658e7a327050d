import type { Command } from 'commander';
import {
  plannedPhones,
  planPhones,
  readPhoneList,
  storePhones,
} from '../accounts/import/phones.ts';
import type { CountryCode } from '../accounts/phone-number.ts';
import type { Queries } from '../platform/database.ts';
import { configOf } from './config-option.ts';
import { countryOption } from './help-desk/country-option.ts';
import { homeNamed, IDP_OPTION } from './help-desk/idp-option.ts';
import { encodingOption } from './import/encoding-option.ts';
import { openInput, runImport } from './import/run-import.ts';
import { withDatabase } from './with-database.ts';
import { counted, figure, printLines } from './terminal.ts';

interface ImportOptions {
  idp: string;
  country?: CountryCode;
  encoding?: string;
  dryRun?: boolean;
}

export function addPhoneCommand(program: Command): void {
  program
    .command('phone')
    .description('trusted phone numbers in bulk')
    .command('import')
    .description('set the numbers of a CSV file: all of them or, if a row is bad, none')
    .argument('<file>', 'with the columns user and phone')
    .requiredOption(...IDP_OPTION)
    .addOption(countryOption())
    .addOption(encodingOption())
    .option('--dry-run', 'print the rows as they were understood, and store nothing')
    .action(importPhones);
}

async function importPhones(path: string, options: ImportOptions, command: Command): Promise<void> {
  const config = configOf(command);
  const file = await openInput(path, options.encoding);

  const counts = await withDatabase(config, async (database) => {
    const home = await homeNamed(config, database, options.idp);
    return runImport(database, file, async (run) => {
      await planPhones(run, home, readPhoneList(file, options.country, run.faults));
      if (!options.dryRun) return storePhones(run, home);
      await printPlan(run.transaction);
      return undefined;
    });
  });

  if (!counts) return;
  const { added, changed, unchanged } = counts;
  const total = counted(added + changed + unchanged, 'number');
  printLines([
    `Imported ${total}: ${figure(added)} for new accounts, ${figure(changed)} changed, ${figure(unchanged)} unchanged.`,
  ]);
}

async function printPlan(transaction: Queries): Promise<void> {
  let count = 0;
  for await (const rows of plannedPhones(transaction)) {
    printLines(rows.map(({ name, phone }) => `${csvCell(name)},${phone}`));
    count += rows.length;
  }
  console.error(`Dry run: ${counted(count, 'row')} read, nothing stored.`);
}

/** The apostrophe keeps a spreadsheet from running a name as a formula. */
function csvCell(text: string): string {
  const inert = text.replace(/^[=+@-]/, "'$&");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
