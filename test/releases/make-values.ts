// Run at the release, as README.md says.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { valuesReceived } from './values.ts';

test('write down what services get', async () => {
  const folder = join(import.meta.dirname, '0.1.0');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'values.json'), JSON.stringify(await valuesReceived()));
});
