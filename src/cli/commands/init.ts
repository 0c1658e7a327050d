import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { STARTER } from '../../config/starter.ts';
import { messageOf } from '../../platform/problem.ts';
import { configFileOf } from '../options/config-option.ts';
import { printLines } from '../terminal.ts';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a first configuration')
    .action((_options, command: Command) => {
      const file = configFileOf(command);
      writeNew(file, STARTER);
      printLines([
        `Wrote ${file}. Add a home organisation and a service to it, then run \`stile check\` and \`stile serve\`.`,
      ]);
    });
}

function writeNew(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    const exists = error instanceof Error && 'code' in error && error.code === 'EEXIST';
    const why = exists
      ? 'already exists, and was left as it is.'
      : `cannot be written (${messageOf(error)})`;
    throw new Error(`${file} ${why}`, { cause: error });
  }
}
