// Loaded before each test file. One that leaves a server or a timer open fails instead of hanging.
import { after, beforeEach } from 'node:test';
import { MINUTE } from '../../src/platform/clock.ts';

let deadline;

export function expectToEnd() {
  deadline = setTimeout(giveUp, MINUTE).unref();
}

function giveUp() {
  console.error(`The tests have ended, but not their process: ${process.getActiveResourcesInfo()}`);
  process.exit(1);
}

if (process.env.NODE_TEST_CONTEXT && process.argv[1]?.endsWith('.test.ts')) {
  beforeEach(() => clearTimeout(deadline));
  after(expectToEnd);
}
