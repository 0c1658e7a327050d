import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { runStile } from './cli.ts';
import { scratchDirectory } from './scratch.ts';

/** A directory with the least stile.yaml, for commands that need no service or home. */
export function bareInstallation(storage?: { url: string; secret: string }, settings: object = {}) {
  const directory = scratchDirectory();
  const config = { baseUrl: 'http://localhost:8080', scope: 'stile.example', ...settings };
  writeFileSync(join(directory, 'stile.yaml'), stringify(config));
  const env = { DATABASE_URL: storage?.url, STILE_SECRET: storage?.secret };
  return {
    directory,
    env,
    stile: (args: string[], changes = {}) =>
      runStile(args, { cwd: directory, env: { ...env, ...changes } }),
  };
}
