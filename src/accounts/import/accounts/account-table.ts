import type { HomeRules } from '../../identities/arrival.ts';
import { readPhone, readUser, type Reading } from '../../values/cells.ts';
import type { CountryCode } from '../../values/phone-number.ts';
import { quoted, unreadable, type Faults } from '../faults.ts';
import { readName, readTable, type Row } from '../files/table.ts';
import type { TextFile } from '../files/text-file.ts';
import { identifierFault, type AccountRow, type Parties } from './account-row.ts';

type Column = 'user' | 'id' | 'idp' | 'service' | 'subject' | 'phone';

interface Context {
  parties: Parties;
  /** For the rows that name none. */
  home: HomeRules | undefined;
  country: CountryCode | undefined;
  faults: Faults;
}

export async function* readAccountTable(
  file: TextFile,
  context: Context,
): AsyncGenerator<AccountRow> {
  const { home, faults } = context;
  const required: Column[] = home ? ['user', 'id'] : ['user', 'id', 'idp'];
  const optional: Column[] = ['idp', 'service', 'subject', 'phone'];
  try {
    for await (const row of readTable(file, { required, optional }, faults)) {
      const before = faults.count;
      const understood = await readRow(file, row, context);
      if (faults.count === before) yield understood;
    }
  } catch (error) {
    throw unreadable(file.name, error);
  }
}

async function readRow(
  file: TextFile,
  row: Row<Column>,
  { parties, home: usualHome, country, faults }: Context,
): Promise<AccountRow> {
  const has = (column: Column): boolean => row.cell(column) !== '';
  const fault = (column: Column, cause: string): void =>
    faults.add(row, `the ${column}${quoted(row.cell(column))} ${cause}`);
  function read(column: Column, reader: (written: string) => Reading): string {
    const reading = reader(row.cell(column));
    if ('value' in reading) return reading.value;
    fault(column, reading.fault);
    return '';
  }

  const { position, place } = row;
  const account: AccountRow = { position, place, id: read('id', readIdentifier) };
  const hasSubject = has('service') || has('subject');
  // A list of subjects need not say again who the people are at home.
  if (has('user') || !hasSubject) {
    const name = read('user', (written) => readName(file, written));
    const home = has('idp') ? await parties.home(row.cell('idp')) : usualHome;
    if (home) account.user = { home, name };
    else fault('idp', has('idp') ? 'is no home organisation that Stile knows' : 'is missing');
  }
  if (hasSubject) {
    const service = await parties.service(row.cell('service'));
    const value = read('subject', readIdentifier);
    if (service) account.subject = { service, value };
    else fault('service', has('service') ? 'is no service that Stile knows' : 'is missing');
  }
  if (has('phone')) account.phone = read('phone', (written) => readPhone(written, country));
  return account;
}

function readIdentifier(written: string): Reading {
  const reading = readUser(written);
  const fault = 'value' in reading && identifierFault(reading.value);
  return fault ? { fault } : reading;
}
