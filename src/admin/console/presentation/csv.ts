import { withoutFormulas } from '../../../platform/spreadsheet.ts';

/** Without it Excel takes the file for its own code page. */
export const BYTE_ORDER_MARK = '\uFEFF';

const NUMBER_OR_DATE = /^[\s.]*\d[\d\s.,:/%eE+-]*$/;

/** As in RFC 4180, with an apostrophe before whatever a spreadsheet would not take as text. */
export function csvLine(cells: string[]): string {
  return `${cells.map((cell) => `"${asText(cell).replaceAll('"', '""')}"`).join(',')}\r\n`;
}

function asText(cell: string): string {
  return NUMBER_OR_DATE.test(cell) ? `'${cell}` : withoutFormulas(cell);
}
