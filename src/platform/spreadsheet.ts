/** Also after a semicolon, a tab or a line break, where some spreadsheets begin a cell. */
const FORMULA = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/gu;

/** An apostrophe keeps a spreadsheet from running text as a formula. */
export function withoutFormulas(text: string): string {
  return text.replace(FORMULA, "$1'");
}
