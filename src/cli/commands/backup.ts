import { once } from 'node:events';
import { createWriteStream, existsSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import type { Command } from 'commander';
import { backUp } from '../../platform/backup/backup.ts';
import { restore } from '../../platform/backup/restore.ts';
import type { RowCounts } from '../../platform/backup/tables.ts';
import { createSealer } from '../../platform/keys/sealer.ts';
import { configOf } from '../options/config-option.ts';
import { commandLog, withExistingStorage, withStorage } from '../with-database.ts';
import { figure, printLines } from '../terminal.ts';

export function addBackupCommands(program: Command): void {
  program
    .command('backup')
    .description('save accounts, factors, keys and the audit log, while Stile runs')
    .argument('<file>', 'a new file')
    .action(backUpTo);

  program
    .command('restore')
    .description('fill an empty database from a backup')
    .argument('<file>', 'made by `stile backup`')
    .action(restoreFrom);
}

async function backUpTo(file: string, _options: unknown, command: Command): Promise<void> {
  if (existsSync(file)) throw new Error(`${file} exists. Name a new file.`);
  // A backup that was cut short must not pass for a whole one.
  const draft = `${file}.${process.pid}.part`;
  try {
    const lines = await withExistingStorage(configOf(command), async (database, { name }) => {
      const stream = createWriteStream(draft, { mode: 0o600, flush: true });
      await once(stream, 'open');
      const saved = await backUp(database, stream);
      if (saved.size === 0) {
        throw new Error(`There is nothing to back up: ${name} holds none of Stile's data.`);
      }
      return [`Saved from ${name}:`, ...linesOf(saved)];
    });
    await rename(draft, file);
    printLines([
      ...lines,
      `Wrote ${file}. It does not hold the secret, and is of no use without it.`,
    ]);
  } finally {
    await rm(draft, { force: true });
  }
}

async function restoreFrom(file: string, _options: unknown, command: Command): Promise<void> {
  const config = configOf(command);
  const handle = await open(file);
  try {
    await withStorage(config, async (database, { name, databaseUrl, secret, previousSecret }) => {
      const sealer = createSealer(secret, previousSecret);
      const { rows, leftOut } = await restore(
        { database, databaseUrl, sealer, log: commandLog() },
        handle.createReadStream(),
      );
      printLines([
        `Restored ${file} into ${name}:`,
        ...linesOf(rows),
        ...[...leftOut].map((table) => `Left out ${table}, which is not one of Stile's tables.`),
      ]);
    });
  } finally {
    await handle.close();
  }
}

function linesOf(counts: RowCounts): string[] {
  return [...counts].map(([table, rows]) => `${figure(rows).padStart(11)}  ${table}`);
}
