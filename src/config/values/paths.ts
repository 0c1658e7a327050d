import { AsyncLocalStorage } from 'node:async_hooks';
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { isWebUrl } from './urls.ts';
import { text } from './values.ts';

const base = new AsyncLocalStorage<string>();

/** The schemas below make their paths absolute, from this directory. */
export function withPathsFrom<Result>(directory: string, parse: () => Result): Result {
  return base.run(directory, parse);
}

type Kind = 'file' | 'directory' | 'nothing' | 'out of reach';

function kindOf(path: string): Kind {
  try {
    const found = statSync(path, { throwIfNoEntry: false });
    if (!found) return 'nothing';
    return found.isDirectory() ? 'directory' : 'file';
  } catch {
    return 'out of reach';
  }
}

function pathTo(wanted: 'file' | 'directory', mayBeNew = false) {
  return (written: string, context: z.RefinementCtx): string => {
    const path = resolve(base.getStore() ?? '', written);
    const found = kindOf(path);
    if (found === wanted || (mayBeNew && found === 'nothing')) return path;
    const state = {
      file: 'is a file',
      directory: 'is a directory',
      nothing: 'does not exist',
      'out of reach': 'is out of reach',
    };
    context.addIssue(`name a ${wanted}, but ${path} ${state[found]}`);
    return path;
  };
}

export const file = text.transform(pathTo('file')).meta({ title: 'file' });
export const directory = text.transform(pathTo('directory')).meta({ title: 'directory' });

export const directoryToMake = text
  .transform(pathTo('directory', true))
  .meta({ title: 'directory' });

export const fileToMake = text
  .transform(pathTo('file', true))
  .refine((path) => kindOf(dirname(path)) === 'directory', 'lie in a directory that exists')
  .meta({ title: 'file' });

export const fileOrUrl = text
  .transform((written, context) => {
    if (!written.includes('://')) return pathTo('file')(written, context);
    if (isWebUrl(written)) return new URL(written).href;
    context.addIssue('be a file, or a URL that starts with https://');
    return written;
  })
  .meta({ title: 'file or URL' });
