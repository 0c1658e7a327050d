import { Faults, Refusal, unreadable } from '../../accounts/import/faults.ts';
import { openTextFile, type TextFile } from '../../accounts/import/files/text-file.ts';
import { awaitOtherImports, type Import } from '../../accounts/import/staging.ts';
import type { Database } from '../../platform/database.ts';
import { keepHeapSmall } from '../../platform/process/heap.ts';
import { operationIn } from '../operator/operator.ts';
import { counted, figure, printable, printJson } from '../terminal.ts';
import { progressReport } from './progress.ts';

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
    return await database.transaction(async (transaction) => {
      await awaitOtherImports(transaction);
      return work({ ...operationIn(transaction), faults, ...progressReport() });
    });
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
