#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { Command, CommanderError } from 'commander';
import { z } from 'zod';
import { withAdvice } from './operator/advice.ts';
import { addServeCommand } from './commands/serve.ts';
import { printable } from './terminal.ts';

const FAILED = 1;
const WRONG_USAGE = 2;

const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
const { description, version } = z
  .object({ description: z.string(), version: z.string() })
  .parse(JSON.parse(manifest));

const program = new Command('stile')
  .description(description)
  .version(version)
  .option('--config <file>', 'the configuration', 'stile.yaml')
  .configureHelp({ showGlobalOptions: true })
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();

// A server would keep the other commands, and their libraries, in memory for as long as it runs.
const { positionals } = parseArgs({ options: { config: { type: 'string' } }, strict: false });
if (positionals[0] === 'serve') addServeCommand(program);
else (await import('./commands/commands.ts')).addCommands(program);

// A reader that has seen enough, such as `head`, is no fault, and the database must still be closed.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') fail(error);
});

await program.parseAsync().catch((error: unknown) => {
  // Commander has already said what it had to say.
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  else fail(error);
});

function fail(error: unknown): void {
  // A message may quote a file, which must not get to steer the terminal.
  console.error(`stile: ${withAdvice(error).split('\n').map(printable).join('\n')}`);
  process.exitCode = FAILED;
}
