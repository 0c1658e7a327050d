import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { messageOf } from '../../platform/problem.ts';
import { ConfigError, valueAt, type Fault, type Path } from '../faults/faults.ts';
import { fillVariables } from './variables.ts';
import { readYamlFile, type YamlFile } from './yaml-file.ts';

/** The lists in which `- entriesIn: DIRECTORY` stands for one entry from each file there. */
export const LISTS_WITH_INCLUDES = [
  'identityProviders',
  'services',
  'apis',
  'federations',
  'attributes',
];

/** Editors and Kubernetes keep files of their own beside them, which begin with a dot. */
const ENTRY_FILE = /^[^.].*\.ya?ml$/;

/** Where a value is written. */
export interface Place {
  /** Absent for the main file. */
  file?: string;
  yaml: YamlFile;
  path: Path;
}

export interface Assembled {
  /** The main file's data, with the included entries in their lists. */
  data: unknown;
  placeOf(path: Path): Place;
  /** Of the `entriesIn` lines, by their paths in the main file. */
  faults: Fault[];
  /** What is wrong with the included files that could not be read, a sentence each. */
  unreadable: string[];
}

export function withIncludes(main: YamlFile, mainFile: string, env: NodeJS.ProcessEnv): Assembled {
  const faults: Fault[] = [];
  const unreadable: string[] = [];

  function filesOf(named: unknown, path: Path): { file: string; location: string }[] {
    const filled = fillVariables(named, env);
    const { data: written } = filled;
    faults.push(...filled.faults.map((fault) => ({ ...fault, path })));
    if (filled.faults.length > 0) return [];
    try {
      if (typeof written !== 'string' || written === '') throw new Error('it names none');
      const directory = resolve(dirname(mainFile), written);
      return readdirSync(directory)
        .filter((name) => ENTRY_FILE.test(name))
        .sort()
        .map((name) => ({ file: join(written, name), location: join(directory, name) }));
    } catch (error) {
      faults.push({ path, demand: `name a directory that can be read (${messageOf(error)})` });
      return [];
    }
  }

  function read({ file, location }: { file: string; location: string }): Place[] {
    try {
      return [{ file, yaml: readYamlFile(location, 'does not exist'), path: [] }];
    } catch (error) {
      if (error instanceof ConfigError)
        unreadable.push(...error.faults.map((one) => `${file}, ${one}`));
      else unreadable.push(messageOf(error));
      return [];
    }
  }

  function placesOf(entry: unknown, path: Path): Place[] {
    if (!(entry instanceof Object && 'entriesIn' in entry)) return [{ yaml: main, path }];
    for (const key of Object.keys(entry).filter((other) => other !== 'entriesIn')) {
      faults.push({ path: [...path, key], complaint: 'cannot stand beside entriesIn' });
    }
    return filesOf(entry.entriesIn, [...path, 'entriesIn']).flatMap(read);
  }

  const lists = new Map<PropertyKey | undefined, Place[]>();
  const assembled: Record<string, unknown[]> = {};
  for (const list of LISTS_WITH_INCLUDES) {
    const entries = valueAt(main.data, [list]);
    if (!Array.isArray(entries)) continue;
    const places = entries.flatMap((entry, index) => placesOf(entry, [list, index]));
    lists.set(list, places);
    assembled[list] = places.map(({ yaml, path }) => valueAt(yaml.data, path));
  }

  return {
    data: lists.size > 0 ? Object.assign({}, main.data, assembled) : main.data,
    placeOf(path) {
      const [list, index, ...within] = path;
      const entry = typeof index === 'number' ? lists.get(list)?.[index] : undefined;
      return entry ? { ...entry, path: [...entry.path, ...within] } : { yaml: main, path };
    },
    faults,
    unreadable,
  };
}
