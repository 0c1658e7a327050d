import { cpSync, globSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { stripTypeScriptTypes } from 'node:module';
import { dirname, join } from 'node:path';
import { scratchDirectory } from '../../support/scratch.ts';
import { HOST_PATH, ROOT } from '../packaging/checkout.ts';

/** How to run the sources on the machine's own Node, which in CI is the oldest that Stile supports. */
export function onHostNode() {
  const copy = scratchDirectory();
  for (const file of globSync('src/**/*.ts', { cwd: ROOT })) {
    const script = stripTypeScriptTypes(readFileSync(join(ROOT, file), 'utf8'));
    mkdirSync(dirname(join(copy, file)), { recursive: true });
    writeFileSync(join(copy, file.replace(/ts$/, 'js')), script.replaceAll(".ts'", ".js'"));
  }
  cpSync(join(ROOT, 'package.json'), join(copy, 'package.json'));
  for (const shared of ['node_modules', 'migrations', 'views']) {
    symlinkSync(join(ROOT, shared), join(copy, shared));
  }
  return { command: ['node', join(copy, 'src/cli/main.js')], env: { PATH: HOST_PATH } };
}
