import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parse } from 'yaml';
import { configSchema, type Config } from './schema.ts';

export function loadConfig(file: string, env: NodeJS.ProcessEnv): Config {
  const text = readFileSync(file, 'utf8').replace(
    /\$\{(\w+)\}/g,
    (_, name: string) => env[name] ?? '',
  );
  return parseConfig(parse(text), dirname(resolve(file)));
}

export function parseConfig(data: unknown, directory: string): Config {
  return configSchema(directory).parse(data);
}
