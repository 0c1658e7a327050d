import type { Command } from 'commander';
import { addAuditCommand } from './audit.ts';
import { addBackupCommands } from './backup.ts';
import { addCheckCommand } from './check.ts';
import { addDemoCommand } from './demo.ts';
import { addExplainCommand } from './explain.ts';
import { addImportCommand } from './import.ts';
import { addInitCommand } from './init.ts';
import { addKeysCommand } from './keys.ts';
import { addMetadataCommand } from './metadata.ts';
import { addMigrateCommand } from './migrate.ts';
import { addPhoneCommand } from './phone.ts';
import { addServeCommand } from './serve.ts';
import { addTokenCommand } from './token.ts';
import { addUserCommand } from './user.ts';

export function addCommands(program: Command): void {
  addDemoCommand(program);
  addInitCommand(program);
  addServeCommand(program);
  addCheckCommand(program);
  addExplainCommand(program);
  addMigrateCommand(program);
  addMetadataCommand(program);
  addUserCommand(program);
  addPhoneCommand(program);
  addImportCommand(program);
  addTokenCommand(program);
  addAuditCommand(program);
  addKeysCommand(program);
  addBackupCommands(program);
}
