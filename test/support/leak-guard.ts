// Loaded before each test file. One that leaves a server or a timer open fails instead of hanging.
import { after, beforeEach } from 'node:test';
import { MINUTE } from '../../src/platform/clock.ts';

function giveUp() {
  console.error(`The tests have ended, but not their process: ${process.getActiveResourcesInfo()}`);
  process.exit(1);
}

if (process.env.NODE_TEST_CONTEXT && process.argv[1]?.endsWith('.test.ts')) {
  let deadline;
  beforeEach(() => clearTimeout(deadline));
  after(() => void (deadline = setTimeout(giveUp, MINUTE).unref()));
}
