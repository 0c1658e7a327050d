import type { Command } from 'commander';
import * as subjects from '../../help-desk/operations/subjects.ts';
import { report } from '../operator/with-desk.ts';

export function freeSubject(
  value: string,
  options: { service: string },
  command: Command,
): Promise<void> {
  return report(command, async (call) => {
    const freed = await subjects.freeSubject(call, options.service, value);
    return {
      lines: [
        `Freed ${freed.value} at ${freed.service}, from ${freed.formerHolder ?? 'a deleted account'}.`,
        'The next account that comes with it gets whatever the service keeps under it.',
      ],
      json: freed,
    };
  });
}
