import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';

/** What test/run.ts has set up for this run. */
export function thisRun(): { url: string; secret: string; scratch: string } {
  if (!process.env.STILE_TEST_RUN) throw new Error('Run tests with: npm test -- FILE');
  return JSON.parse(process.env.STILE_TEST_RUN);
}

/** An empty directory, which is removed when the run ends. */
export function scratchDirectory() {
  return mkdtempSync(join(thisRun().scratch, 'd-'));
}
