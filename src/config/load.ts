import { dirname, resolve } from 'node:path';
import { contradictionsIn } from './faults/contradictions.ts';
import { faultLines } from './faults/fault-lines.ts';
import { ConfigError, describeFault, pathText, type Fault } from './faults/faults.ts';
import { withIncludes } from './files/includes.ts';
import { withPathsFrom } from './values/paths.ts';
import { faultsOf, wordIssue } from './faults/schema-faults.ts';
import { configSchema, type Config } from './schema.ts';
import { fillVariables } from './files/variables.ts';
import { readYamlFile } from './files/yaml-file.ts';

/** Throws a `ConfigError` that lists every fault, in the order of the file. */
export function loadConfig(file: string, env: NodeJS.ProcessEnv): Config {
  const yaml = readYamlFile(file);
  const assembled = withIncludes(yaml, file, env);
  const filled = fillVariables(assembled.data, env);
  const { config, faults } = judge(filled.data, dirname(resolve(file)), filled.faults);
  const lines = faultLines(yaml, assembled, faults);
  if (config && lines.length === 0) return config;
  throw new ConfigError(file, lines);
}

/** The same for settings that come from no file. They have no variables. */
export function parseConfig(data: unknown, directory: string): Config {
  const { config, faults } = judge(data, directory, []);
  if (config) return config;
  throw new ConfigError(
    'The configuration',
    faults.map((fault) => describeFault(fault, data)),
  );
}

function judge(
  data: unknown,
  directory: string,
  earlier: Fault[],
): { config?: Config; faults: Fault[] } {
  const parsed = withPathsFrom(directory, () => configSchema.safeParse(data, { error: wordIssue }));
  const all = [...earlier, ...faultsOf(parsed.error?.issues ?? []), ...contradictionsIn(data)];
  // A place's later faults follow from its first.
  const places = all.map(({ path }) => pathText(path));
  const faults = all.filter(
    ({ path }, index) => index < earlier.length || places.indexOf(pathText(path)) === index,
  );
  return { config: faults.length === 0 ? parsed.data : undefined, faults };
}
