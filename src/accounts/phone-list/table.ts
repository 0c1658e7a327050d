import { CsvError, parse, type Options } from 'csv-parse/sync';

const MOST_ROWS = 1_000_000;
const MOST_TITLE_LINES = 50;
const DELIMITERS = [',', ';', '\t', '|'];
const LENIENT: Options = {
  record_delimiter: '\n',
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
};

export interface Row {
  line: number;
  user: string;
  phone: string;
}

export interface RowFault {
  line: number;
  cause: string;
}

interface Header {
  line: number;
  /** The text from the header on. */
  table: string;
  delimiter: string;
  columns: string[];
}

/** The columns `user` and `phone` of a CSV file, wherever its header is and whatever parts its cells. */
export function readTable(text: string): { rows: Row[]; faults: RowFault[] } {
  const { line: headerLine, table, delimiter, columns } = findHeader(text);
  const [userColumn, phoneColumn] = [columns.indexOf('user'), columns.indexOf('phone')];
  const rows: Row[] = [];
  const faults: RowFault[] = [];
  let nextLine = headerLine;

  function take(cells: string[]): null {
    const line = nextLine;
    nextLine += cells.reduce((lines, cell) => lines + cell.split('\n').length - 1, 1);
    const [user = '', phone = ''] = [cells[userColumn], cells[phoneColumn]];
    // Files that were joined repeat their header.
    if (cells.every(isBlank) || (columnName(user) === 'user' && columnName(phone) === 'phone'))
      return null;

    if (cells.slice(columns.length).every(isBlank)) rows.push({ line, user, phone });
    else faults.push({ line, cause: 'the row has more cells than the header' });
    if (rows.length + faults.length > MOST_ROWS) {
      throw new Error(
        `it has more than ${MOST_ROWS.toLocaleString('en')} rows, which is the limit; split it`,
      );
    }
    return null;
  }

  try {
    parse(table, { ...LENIENT, delimiter, on_record: take });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = 'a quotation mark is not closed at the end of its cell; no later line was read';
    faults.push({ line: nextLine, cause });
  }
  return { rows, faults };
}

function findHeader(text: string): Header {
  const declared = /^"?sep=(.)/i.exec(text)?.slice(1) ?? [];
  let offset = 0;
  for (const [index, written] of text.split('\n', MOST_TITLE_LINES).entries()) {
    const table = text.slice(offset);
    offset += written.length + 1;
    for (const delimiter of [...declared, ...DELIMITERS]) {
      const columns = firstRecord(table, delimiter).map(columnName);
      const named = columns.filter((name) => name === 'user' || name === 'phone');
      if (new Set(named).size < 2) continue;
      if (named.length > 2)
        throw new Error(`line ${index + 1} names the column user or phone twice`);
      return { line: index + 1, table, delimiter, columns };
    }
  }
  throw new Error(
    `it has no header with the columns user and phone in its first ${MOST_TITLE_LINES} lines`,
  );
}

function firstRecord(table: string, delimiter: string): string[] {
  try {
    return parse(table.slice(0, 65536), { ...LENIENT, delimiter, to: 1 })[0] ?? [];
  } catch {
    return [];
  }
}

function columnName(cell: string): string {
  return cell
    .replace(/\p{Cf}/gu, '')
    .trim()
    .toLowerCase();
}

function isBlank(cell: string): boolean {
  return /^[\s\p{Cf}\p{Cc}]*$/u.test(cell);
}
