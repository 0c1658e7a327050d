import type { Import } from '../../accounts/import/staging.ts';
import { counted, figure } from '../terminal.ts';

const MOST_ROWS_IN_SILENCE = 10_000;

/** On a terminal one line that counts up; elsewhere a line for every 10,000 rows. */
export function progressReport(): Pick<Import, 'progress' | 'announce'> {
  const { stderr } = process;
  let isLarge = false;
  return {
    progress(verb, done, total) {
      isLarge ||= (total ?? done + 1) > MOST_ROWS_IN_SILENCE;
      const inPlace = stderr.isTTY && done !== total;
      if (!isLarge || !(inPlace || done === total || done % MOST_ROWS_IN_SILENCE === 0)) return;
      const part = total === undefined || verb === 'Read' ? '' : `${figure(done)} of `;
      stderr.write(`${verb} ${part}${counted(total ?? done, 'row')}${inPlace ? '\r' : '\n'}`);
    },
    announce(activity) {
      if (isLarge) stderr.write(`${activity}\n`);
    },
  };
}
