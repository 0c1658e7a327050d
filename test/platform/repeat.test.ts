import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { repeat } from '../../src/platform/process/repeat.ts';

test('work goes on after a failure, and ends when it is stopped in mid-run', async () => {
  const reported = [];
  let runs = 0;
  const repeating = repeat(
    1,
    async () => {
      runs += 1;
      if (runs === 3) repeating.stop();
      throw new Error(`run ${runs}`);
    },
    (error) => reported.push(error.message),
  );
  while (runs < 3) await sleep(5);
  await sleep(50);
  assert.equal(runs, 3);
  assert.deepEqual(reported, ['run 1', 'run 2']);
});
