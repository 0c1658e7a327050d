// Runs test files one after another in this process, until none is left to take. Loading Stile
// costs more than the tests of most files do, and a lane pays for it once.
import { mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, mock } from 'node:test';
import { pathToFileURL } from 'node:url';
import { expectToEnd } from './leak-guard.ts';
import { thisRun } from './scratch.ts';

export async function runLane(files: string[]) {
  const environment = { ...process.env };
  for (const [place, file] of files.entries()) {
    if (!take(place)) continue;
    await describe(relative('.', file), async () => {
      await import(pathToFileURL(file).href);
    });
    mock.reset();
    for (const name of Object.keys(process.env)) delete process.env[name];
    Object.assign(process.env, environment);
  }
  expectToEnd();
}

/** Of the lanes that try to make one directory, only one succeeds. */
function take(place: number) {
  try {
    mkdirSync(join(thisRun().scratch, `taken-${place}`));
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}
