import { createPrivateKey } from 'node:crypto';
import { existsSync, linkSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { newCredentials } from '../../src/demo/parties/credentials.ts';
import { scratchDirectory, thisRun } from './scratch.ts';

/** A key and certificate for each name. They are slow to make, so a run makes each once. */
export async function credentials(name: string, type: 'rsa' | 'ec' = 'rsa') {
  const file = join(thisRun().scratch, `${encodeURIComponent(name)}.${type}.json`);
  if (!existsSync(file)) {
    const { privateKey, certificate } = await newCredentials(name, type);
    const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
    const draft = join(scratchDirectory(), 'draft');
    writeFileSync(draft, JSON.stringify({ key, certificate }));
    // Another test file may have been faster, and be using its key already.
    try {
      linkSync(draft, file);
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
  }
  const { key, certificate } = JSON.parse(readFileSync(file, 'utf8'));
  return { privateKey: createPrivateKey(key), certificate };
}
