import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** A browser on the PATH, unless the environment variable names another. */
export function findExecutable(name: string, variable: string) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, name));
  const found = process.env[variable] ?? onPath.find(existsSync);
  if (!found) throw new Error(`Install ${name}, or name its executable in ${variable}.`);
  return found;
}
