import { decodeText } from '../../platform/text-encoding.ts';
import { expectedName } from '../identifiers.ts';
import type { CountryCode } from '../phone-number.ts';
import { inBatches, type Progress } from './batches.ts';
import { cleanCell, readPhone, readUser, type Reading } from './cells.ts';
import { readTable, type Row, type RowFault } from './table.ts';

export interface ListFormat {
  /** Of the numbers that have no country prefix. */
  country?: CountryCode;
  /** Of a file that is neither UTF-8 nor UTF-16. */
  encoding?: string;
}

/** Each user once, with a number in E.164. Throws if the file as a whole cannot be read. */
export function readPhoneList(
  bytes: Buffer,
  { country, encoding }: ListFormat,
  progress: Progress,
): { rows: Row[]; faults: RowFault[] } {
  if (isWorkbook(bytes)) throw new Error('it is a workbook; save it as CSV');
  const { text, unicode } = decodeText(bytes, encoding);
  if (text.trim() === '') throw new Error('it is empty');
  const { rows, faults } = readTable(text);
  const lettersKnown = unicode || encoding !== undefined;
  const byUser = new Map<string, Row>();

  function check({ line, ...cells }: Row): void {
    const [name, number] = [cleanCell(cells.user), cleanCell(cells.phone)];
    const user = lettersKnown || /^\p{ASCII}*$/u.test(name) ? readUser(name) : UNKNOWN_LETTERS;
    const phone = readPhone(number, country);
    if ('fault' in user) faults.push({ line, cause: `the user${quoted(name)} ${user.fault}` });
    if ('fault' in phone) {
      const whose = 'fault' in user ? '' : ` of${quoted(name)}`;
      faults.push({ line, cause: `the phone${quoted(number)}${whose} ${phone.fault}` });
    }
    if ('fault' in user || 'fault' in phone) return;

    const row = { line, user: user.value, phone: phone.value };
    const earlier = byUser.get(expectedName(row.user));
    if (earlier === undefined) byUser.set(expectedName(row.user), row);
    else if (earlier.phone !== row.phone) faults.push(twoNumbers(row, earlier));
  }

  for (const batch of inBatches(rows, progress)) batch.forEach(check);
  return { rows: [...byUser.values()], faults: faults.sort((one, other) => one.line - other.line) };
}

export function twoNumbers(row: Row, earlier: Row): RowFault {
  const alias = row.user === earlier.user ? '' : ` as${quoted(earlier.user)}`;
  return {
    line: row.line,
    cause: `the user${quoted(row.user)} has two numbers: ${row.phone} here, and ${earlier.phone}${alias} on line ${earlier.line}`,
  };
}

const UNKNOWN_LETTERS: Reading = {
  fault:
    'has letters of an unknown code page; give --encoding, such as windows-1250 or windows-1252, or save the file as UTF-8',
};

function quoted(cell: string): string {
  return cell === '' ? '' : ` ${JSON.stringify(cell.length > 80 ? `${cell.slice(0, 80)}…` : cell)}`;
}

/** A ZIP archive (.xlsx, .ods) or a compound file (.xls). */
function isWorkbook(bytes: Buffer): boolean {
  return ['504b0304', 'd0cf11e0'].includes(bytes.toString('hex', 0, 4));
}
