import { CsvError, parse } from 'csv-parse';
import { cleanCell, readUser, type Reading } from '../../values/cells.ts';
import { atLine, type Faults, type Place } from '../faults.ts';
import { columnName, findHeader, LENIENT, type Columns, type Header } from './table-header.ts';
import { hasUnknownLetters, UNKNOWN_LETTERS, type TextFile } from './text-file.ts';

/** A quotation mark that is never closed would otherwise bring the whole file into memory. */
const LONGEST_ROW = 1_000_000;

export interface Row<Column extends string> extends Place {
  /** Empty for an optional column that the table lacks. */
  cell(column: Column): string;
}

/** The rows of a CSV file, as people and spreadsheets save it. Other columns are ignored. */
export async function* readTable<Column extends string>(
  file: TextFile,
  columns: Columns<Column>,
  faults: Pick<Faults, 'add'>,
): AsyncGenerator<Row<Column>> {
  const header = findHeader(file.head, columns);
  let line = header.line;
  try {
    for await (const cells of recordsOf(file, header)) {
      const place = atLine(line);
      line += cells.reduce((lines, cell) => lines + cell.split('\n').length - 1, 1);
      const written = (column: Column): string => cells[header.names.indexOf(column)] ?? '';
      // Files that were joined repeat their header.
      const isHeader = columns.required.every((name) => columnName(written(name)) === name);
      if (isHeader || cells.every(isBlank)) continue;

      if (cells.slice(header.names.length).every(isBlank)) {
        yield { ...place, cell: (column) => cleanCell(written(column)) };
      } else {
        faults.add(place, 'the row has more cells than the header');
      }
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = 'a quotation mark is not closed at the end of its cell; no later line was read';
    faults.add(atLine(line), cause);
  }
}

/** A stream that fails drops what it has buffered, so the records are taken as they are made. */
async function* recordsOf(file: TextFile, { offset, delimiter }: Header): AsyncGenerator<string[]> {
  const records: string[][] = [];
  const parser = parse({
    ...LENIENT,
    delimiter,
    max_record_size: LONGEST_ROW,
    on_record: (cells) => void records.push(cells),
  }).on('error', () => undefined);

  async function* feed(piece?: string): AsyncGenerator<string[]> {
    const failure = await new Promise<Error | null | undefined>((resolve) => {
      if (piece === undefined) parser.end((error?: Error | null) => resolve(error));
      else parser.write(piece, resolve);
    });
    yield* records.splice(0);
    if (failure) throw failure;
  }

  let passed = 0;
  for await (const piece of file.pieces()) {
    yield* feed(piece.slice(Math.max(0, offset - passed)));
    passed += piece.length;
  }
  yield* feed();
}

function isBlank(cell: string): boolean {
  return /^[\s\p{Cf}\p{Cc}]*$/u.test(cell);
}

export function readName({ lettersKnown }: TextFile, written: string): Reading {
  const doubtful = !lettersKnown && hasUnknownLetters(written);
  return doubtful ? { fault: UNKNOWN_LETTERS } : readUser(written);
}
