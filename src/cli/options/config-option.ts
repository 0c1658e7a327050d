import type { Command } from 'commander';
import { loadConfig } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';

/** The file that the global option `--config` names. */
export function configFileOf(command: Command): string {
  return command.optsWithGlobals<{ config?: string }>().config ?? 'stile.yaml';
}

/** Throws an error that lists every fault of the file. */
export function configOf(command: Command): Config {
  return loadConfig(configFileOf(command), process.env);
}
