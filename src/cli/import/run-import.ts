import { Faults, Refusal, unreadable } from '../../accounts/import/faults.ts';
import { openTextFile, type TextFile } from '../../accounts/import/files/text-file.ts';
import type { Import, Progress } from '../../accounts/import/staging.ts';
import type { Database } from '../../platform/database.ts';
import { keepHeapSmall } from '../../platform/heap.ts';
import { operationIn } from '../help-desk/operator.ts';
import { counted, figure, printable, printJson } from '../terminal.ts';

const MOST_ROWS_IN_SILENCE = 10_000;

export function openInput(path: string, encoding?: string): Promise<TextFile> {
  return openTextFile(path, encoding).catch((error: unknown) => {
    throw unreadable(path, error);
  });
}

/** In one transaction. If rows are bad it throws an error that names them. */
export async function runImport<Result>(
  database: Database,
  input: { name: string; json?: boolean },
  work: (run: Import) => Promise<Result>,
): Promise<Result> {
  keepHeapSmall();
  const faults = new Faults();
  try {
    return await database.transaction((transaction) =>
      work({ ...operationIn(transaction), faults, progress }),
    );
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const named = faults.named.map(({ place, cause }) => ({ place, cause }));
    if (input.json) printJson({ stored: false, faultCount: faults.count, faults: named });
    const lines = [
      `${input.name} has ${counted(faults.count, 'fault')}, so nothing was stored:`,
      ...named.map(({ place, cause }) => printable(`${place}: ${cause}`)),
      ...(faults.count > named.length ? [`and ${figure(faults.count - named.length)} more`] : []),
    ];
    throw new Error(lines.join('\n  '), { cause: error });
  }
}

/** On a terminal one line that counts up; elsewhere a line for every 10,000. */
const progress: Progress = (verb, done, total) => {
  if (total === undefined ? done < MOST_ROWS_IN_SILENCE : total <= MOST_ROWS_IN_SILENCE) return;
  const { isTTY } = process.stderr;
  if (!isTTY && done !== total && done % MOST_ROWS_IN_SILENCE !== 0) return;
  const rows =
    total === undefined ? counted(done, 'row') : `${figure(done)} of ${counted(total, 'row')}`;
  process.stderr.write(`${verb} ${rows}${isTTY && done !== total ? '\r' : '\n'}`);
};
