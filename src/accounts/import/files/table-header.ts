import { parse, type Options } from 'csv-parse/sync';

const MOST_TITLE_LINES = 50;
const DELIMITERS = [',', ';', '\t', '|'];

export const LENIENT: Options = {
  record_delimiter: '\n',
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
};

export interface Columns<Column extends string> {
  required: Column[];
  optional?: Column[];
}

export interface Header {
  line: number;
  /** Where in the text it starts. */
  offset: number;
  delimiter: string;
  names: string[];
}

/** The first line that names the required columns, whatever parts its cells. */
export function findHeader(head: string, { required, optional = [] }: Columns<string>): Header {
  const declared = /^"?sep=(.)/i.exec(head)?.slice(1) ?? [];
  let offset = 0;
  for (const [index, written] of head.split('\n', MOST_TITLE_LINES).entries()) {
    for (const delimiter of [...declared, ...DELIMITERS]) {
      const names = firstRecord(head.slice(offset), delimiter).map(columnName);
      if (!required.every((name) => names.includes(name))) continue;
      const twice = [...required, ...optional].find(
        (name) => names.indexOf(name) !== names.lastIndexOf(name),
      );
      if (twice) throw new Error(`line ${index + 1} names the column ${twice} twice`);
      return { line: index + 1, offset, delimiter, names };
    }
    offset += written.length + 1;
  }
  throw new Error(
    `it has no header with the columns ${new Intl.ListFormat('en-GB').format(required)} in its first ${MOST_TITLE_LINES} lines`,
  );
}

function firstRecord(table: string, delimiter: string): string[] {
  try {
    return parse(table.slice(0, 65536), { ...LENIENT, delimiter, to: 1 })[0] ?? [];
  } catch {
    return [];
  }
}

export function columnName(cell: string): string {
  return cell
    .replace(/\p{Cf}/gu, '')
    .trim()
    .toLowerCase();
}
