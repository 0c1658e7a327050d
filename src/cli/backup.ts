import { once } from 'node:events';
import { createWriteStream, existsSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import type { Command } from 'commander';
import { backUp } from '../platform/backup/backup.ts';
import { restore } from '../platform/backup/restore.ts';
import { createSealer } from '../platform/keys/sealer.ts';
import { configOf } from './config-option.ts';
import { commandLog, withStorage } from './storage.ts';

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
    await withStorage(configOf(command), async (database) => {
      const stream = createWriteStream(draft, { mode: 0o600, flush: true });
      await once(stream, 'open');
      await backUp(database, stream);
    });
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
  console.log(`Wrote ${file}. It does not hold the secret, and is of no use without it.`);
}

async function restoreFrom(file: string, _options: unknown, command: Command): Promise<void> {
  const config = configOf(command);
  const handle = await open(file);
  try {
    await withStorage(config, (database, { databaseUrl, secret, previousSecret }) => {
      const sealer = createSealer(secret, previousSecret);
      return restore(
        { database, databaseUrl, sealer, log: commandLog() },
        handle.createReadStream(),
      );
    });
  } finally {
    await handle.close();
  }
  console.log(`Restored ${file}.`);
}
