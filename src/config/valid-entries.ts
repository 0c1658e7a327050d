import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { valueAt } from './faults/faults.ts';
import { withIncludes } from './files/includes.ts';
import { withPathsFrom } from './values/paths.ts';
import { configSchema, type Config } from './schema.ts';
import { fillVariables } from './files/variables.ts';
import { readYamlFile } from './files/yaml-file.ts';

export type ValidEntries = Pick<
  Config,
  | 'attributes'
  | 'identityProviders'
  | 'services'
  | 'federations'
  | 'dataDir'
  | 'database'
  | 'sms'
  | 'mail'
  | 'directory'
>;

/** What is right in a file that has faults, so that `stile check` can look beyond them. */
export function validEntriesOf(file: string, env: NodeJS.ProcessEnv): ValidEntries | undefined {
  const { data } = fillVariables(readIfPossible(file, env), env);
  if (data === undefined) return undefined;
  const { shape } = configSchema;

  function validAt<Entry>(key: string, list: z.ZodType<Entry[]>): Entry[] {
    const entries = valueAt(data, [key]);
    if (!Array.isArray(entries)) return [];
    return entries.flatMap((entry) => list.safeParse([entry]).data ?? []);
  }

  return withPathsFrom(dirname(resolve(file)), () => {
    const dataDir = shape.dataDir.safeParse(valueAt(data, ['dataDir'])).data;
    const database = shape.database.safeParse(valueAt(data, ['database']));
    if (dataDir === undefined || !database.success) return undefined;
    return {
      dataDir,
      attributes: validAt('attributes', shape.attributes),
      database: database.data,
      sms: shape.sms.safeParse(valueAt(data, ['sms'])).data,
      mail: shape.mail.safeParse(valueAt(data, ['mail'])).data,
      directory: shape.directory.safeParse(valueAt(data, ['directory'])).data,
      identityProviders: validAt('identityProviders', shape.identityProviders),
      services: validAt('services', shape.services),
      federations: validAt('federations', shape.federations),
    };
  });
}

function readIfPossible(file: string, env: NodeJS.ProcessEnv): unknown {
  try {
    return withIncludes(readYamlFile(file), file, env).data;
  } catch {
    return undefined;
  }
}
