import { ConfigError } from '../../config/faults/faults.ts';
import { messageOf } from '../../platform/problem.ts';

export interface Report {
  source: string;
  /** What was found, unless a fault hides it. */
  state?: string;
  faults: string[];
  warnings: string[];
}

export function failed(source: string, error: unknown): Report {
  const faults =
    error instanceof ConfigError ? error.faults : [messageOf(error).replaceAll('\n', ' ')];
  return { source, faults, warnings: [] };
}
