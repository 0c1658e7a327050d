import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../src/config/faults/faults.ts';
import { loadConfig } from '../../src/config/load.ts';
import { scratchDirectory } from '../support/scratch.ts';

export const MINIMAL = 'baseUrl: https://login.example.org\nscope: example.org\n';

export const directory = scratchDirectory();
for (const name of ['university.xml', 'wiki.xml', 'signer.crt'])
  writeFileSync(join(directory, name), '');

export function load(content: string | Buffer, env = {}) {
  const file = join(directory, 'stile.yaml');
  writeFileSync(file, content);
  return loadConfig(file, env);
}

export function faultsOf(content: string | Buffer, env = {}): string[] {
  try {
    load(content, env);
  } catch (error) {
    if (error instanceof ConfigError) return error.faults;
    throw error;
  }
  assert.fail('the configuration was accepted');
}
