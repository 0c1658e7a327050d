import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { STARTER } from '../../src/config/starter.ts';
import { runStile } from '../support/cli.ts';
import { scratchDirectory } from '../support/scratch.ts';

const AS_WINDOWS = "Object.defineProperty(process,'platform',{value:'win32'})";

test('where Node says that it is on Windows, Stile names what works there', async () => {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'stile.yaml'), STARTER);
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${AS_WINDOWS}` };
  const { status, stderr } = await runStile(['migrate'], { cwd, env });
  assert.equal(status, 1);
  assert.match(stderr, /does not run on Windows\. Run Stile in WSL or Docker/);
});
