import assert from 'node:assert/strict';
import { after, afterEach } from 'node:test';
import { chromium } from 'playwright-core';
import { findExecutable } from './executable.ts';
import { watch } from './watch.ts';

const FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-first-run',
  '--disable-quic',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1',
];

const browser = await chromium.launch({
  executablePath: findExecutable('chromium', 'CHROMIUM'),
  args: FLAGS,
});
after(() => browser.close());

/** What the watch has seen in this test. Any that are left at its end fail it. */
export const complaints: string[] = [];

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  assert.deepEqual(complaints.splice(0), []);
});

/** A tab in a browser profile of its own, which lasts until the test ends. */
export async function newTab(options = {}) {
  const context = await browser.newContext({ locale: 'en-GB', timezoneId: 'UTC', ...options });
  watch(context, (complaint) => complaints.push(complaint));
  return context.newPage();
}
