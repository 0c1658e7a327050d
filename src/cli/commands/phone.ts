import type { Command } from 'commander';
import {
  plannedPhones,
  planPhones,
  readPhoneList,
  storePhones,
  type TellOwners,
} from '../../accounts/import/phones.ts';
import type { Operation } from '../../accounts/operation.ts';
import type { CountryCode } from '../../accounts/values/phone-number.ts';
import type { Config } from '../../config/schema.ts';
import { createNotices } from '../../notices/notices.ts';
import { withoutFormulas } from '../../platform/spreadsheet.ts';
import type { Queries } from '../../platform/database.ts';
import { configOf } from '../options/config-option.ts';
import { countryOption } from '../options/country-option.ts';
import { homeNamed, IDP_OPTION } from '../options/idp-option.ts';
import { encodingOption } from '../options/encoding-option.ts';
import { openInput, runImport } from '../import/run-import.ts';
import { withDatabase } from '../with-database.ts';
import { counted, figure, printLines } from '../terminal.ts';

interface ImportOptions {
  idp: string;
  country?: CountryCode;
  encoding?: string;
  dryRun?: boolean;
  notices: boolean;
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
    .option('--no-notices', 'do not tell those whose number is replaced')
    .action(importPhones);
}

async function importPhones(path: string, options: ImportOptions, command: Command): Promise<void> {
  const config = configOf(command);
  const file = await openInput(path, options.encoding);

  const counts = await withDatabase(config, async (database) => {
    const home = await homeNamed(config, database, options.idp);
    return runImport(database, file, async (run) => {
      await planPhones(run, home, readPhoneList(file, options.country, run.faults));
      const tellOwners = options.notices ? telling(config, run) : undefined;
      if (!options.dryRun) return storePhones(run, home, tellOwners);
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

function telling(config: Config, { transaction, at }: Operation): TellOwners {
  // However long the import takes, its audit rows have the time at which it began.
  const notices = createNotices(config, () => at);
  return async (accountIds) => {
    const watch = notices.watch(transaction);
    await watch.before(...accountIds);
    return () => watch.store();
  };
}

async function printPlan(transaction: Queries): Promise<void> {
  let count = 0;
  for await (const rows of plannedPhones(transaction)) {
    printLines(rows.map(({ name, phone }) => `${csvCell(name)},${phone}`));
    count += rows.length;
  }
  console.error(`Dry run: ${counted(count, 'row')} read, nothing stored.`);
}

function csvCell(text: string): string {
  const inert = withoutFormulas(text);
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
