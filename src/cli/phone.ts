import { readFileSync, statSync } from 'node:fs';
import { InvalidArgumentError, type Command } from 'commander';
import { reserveNames } from '../accounts/help-desk/find-accounts.ts';
import type { Progress } from '../accounts/phone-list/batches.ts';
import { readPhoneList, type ListFormat } from '../accounts/phone-list/read.ts';
import { planImport, storeImport } from '../accounts/phone-list/store.ts';
import type { Row, RowFault } from '../accounts/phone-list/table.ts';
import { messageOf } from '../platform/problem.ts';
import { configOf } from './config-option.ts';
import { countryOption } from './help-desk/country-option.ts';
import { homeNamed, IDP_OPTION } from './help-desk/idp-option.ts';
import { operationIn } from './help-desk/operator.ts';
import { withDatabase } from './storage.ts';
import { counted, figure, printable, printLines } from './terminal.ts';

const MOST_MEGABYTES = 400;
const MOST_ROWS_IN_SILENCE = 10_000;

interface ImportOptions extends ListFormat {
  idp: string;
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
    .option('--encoding <name>', 'the code page of a file that is not UTF-8 or UTF-16', codePage)
    .option('--dry-run', 'print the rows as they were understood, and store nothing')
    .action(importPhones);
}

async function importPhones(file: string, options: ImportOptions, command: Command): Promise<void> {
  const config = configOf(command);
  const { rows, faults } = readList(file, options);
  refuse(file, faults);

  const counts = await withDatabase(config, async (database) => {
    const home = await homeNamed(config, database, options.idp);
    return database.transaction(async (transaction) => {
      await reserveNames(transaction, home);
      const plan = await planImport(transaction, home, rows, progress('Looked up'));
      refuse(file, plan.faults);
      return options.dryRun
        ? undefined
        : storeImport(operationIn(transaction), plan, progress('Wrote'));
    });
  });

  if (counts) {
    const { added, changed, unchanged } = counts;
    const total = counted(added + changed + unchanged, 'number');
    printLines([
      `Imported ${total}: ${figure(added)} for new accounts, ${figure(changed)} changed, ${figure(unchanged)} unchanged.`,
    ]);
  } else {
    printLines(rows.map(({ user, phone }) => `${csvCell(user)},${phone}`));
    console.error(`Dry run: ${counted(rows.length, 'row')} read, nothing stored.`);
  }
}

function readList(file: string, format: ListFormat): { rows: Row[]; faults: RowFault[] } {
  try {
    if (statSync(file).size > MOST_MEGABYTES * 1e6) {
      throw new Error(`it is larger than ${MOST_MEGABYTES} MB, which is the limit; split it`);
    }
    return readPhoneList(readFileSync(file), format, progress('Checked'));
  } catch (error) {
    throw new Error(`${file} cannot be imported: ${messageOf(error)}`, { cause: error });
  }
}

function refuse(file: string, faults: RowFault[]): void {
  if (faults.length === 0) return;
  const lines = faults.map(({ line, cause }) => `line ${line}: ${printable(cause)}`);
  throw new Error(
    [`${file} has ${counted(faults.length, 'fault')}, so nothing was stored:`, ...lines].join(
      '\n  ',
    ),
  );
}

/** On a terminal one line that counts up; elsewhere a line for each step. */
function progress(verb: string): Progress {
  return (done, total) => {
    if (total <= MOST_ROWS_IN_SILENCE) return;
    const end = process.stderr.isTTY && done < total ? '\r' : '\n';
    process.stderr.write(`${verb} ${figure(done)} of ${counted(total, 'row')}${end}`);
  };
}

/** The apostrophe keeps a spreadsheet from running a name as a formula. */
function csvCell(text: string): string {
  const inert = text.replace(/^[=+@-]/, "'$&");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function codePage(name: string): string {
  try {
    return new TextDecoder(name).encoding;
  } catch {
    throw new InvalidArgumentError(
      'It must be a name such as windows-1250, windows-1252 or iso-8859-2.',
    );
  }
}
