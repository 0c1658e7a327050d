import type { Command } from 'commander';
import { migrate } from '../../platform/postgres/migrate.ts';
import { configOf } from '../options/config-option.ts';
import { commandLog, withStorage } from '../with-database.ts';

export function addMigrateCommand(program: Command): void {
  program
    .command('migrate')
    .description('bring the database up to date, without serving')
    .action(async (_options: unknown, command: Command) => {
      const applied = await withStorage(configOf(command), (_database, { databaseUrl }) =>
        migrate(databaseUrl, commandLog()),
      );
      for (const name of applied) console.log(`Applied ${name}`);
      console.log('The database is up to date.');
    });
}
