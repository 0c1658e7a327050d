import { SECOND } from '../../../platform/clock.ts';
import type { Database } from '../../../platform/database.ts';
import type { Platform } from '../../../platform/platform.ts';
import { messageOf } from '../../../platform/problem.ts';
import { repeat } from '../../../platform/process/repeat.ts';
import { countAudit } from './count-audit.ts';
import { countPeople } from './count-people.ts';

/** Keeps the console's charts up to date, beside the logins and never within one. */
export function startCounting({ database, clock, log }: Platform): { stop(): void } {
  return repeat(
    20 * SECOND,
    () => catchUp(database, clock()),
    (error) => log.warn({ cause: messageOf(error) }, "the console's charts were not counted"),
  );
}

export async function catchUp(database: Database, now: number): Promise<void> {
  while (await countAudit(database, now));
  await countPeople(database, now);
}
