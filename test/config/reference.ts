// Makes the reference in docs/configuration.md from the schema. Run this file to rewrite it.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { z } from 'zod';
import { configSchema } from '../../src/config/schema.ts';

export const PAGE = fileURLToPath(new URL('../../docs/configuration.md', import.meta.url));
const MARK = '<!-- Made from the schema by `node test/config/reference.ts`. Do not edit below. -->';
const OWN_TABLE = [
  'branding',
  'metadata',
  'sms',
  'admin',
  'identityProviders',
  'services',
  'apis',
  'federations',
];

/** A schema, then what each of its wrappers holds. */
function layersOf(schema: z.ZodType): z.ZodType[] {
  const { def } = schema as { def: { innerType?: z.ZodType; in?: z.ZodType; out?: z.ZodType } };
  const inner = def.innerType ?? (def.in instanceof z.ZodTransform ? def.out : def.in);
  return [schema, ...(inner ? layersOf(inner) : [])];
}

function valueOf(layers: z.ZodType[]): string {
  const core = layers.at(-1);
  if (core instanceof z.ZodArray) return `list: ${valueOf(layersOf(core.element as z.ZodType))}`;
  if (core instanceof z.ZodEnum) return core.options.map((option) => `\`${option}\``).join(', ');
  if (core instanceof z.ZodLiteral) return `\`${core.value}\``;
  const title = layers.map((layer) => layer.meta()?.title).find(Boolean);
  if (!title) throw new Error(`A ${core?.type} has no title.`);
  return title;
}

function defaultOf([outer]: z.ZodType[]): string {
  if (outer instanceof z.ZodOptional) return '';
  if (!(outer instanceof z.ZodDefault || outer instanceof z.ZodPrefault)) return 'required';
  const written = String(outer.def.defaultValue);
  return written === '' || written === '[object Object]' ? '' : `\`${written}\``;
}

function rowsOf(schema: z.ZodType, key: string): string[] {
  const layers = layersOf(schema);
  const description = layers.map((layer) => layer.description).find(Boolean);
  const below = rowsBelow(layers.at(-1), key);
  if (!description && below.length === 0) throw new Error(`The key ${key} has no description.`);
  const own = description
    ? [`| \`${key}\` | ${valueOf(layers)} | ${defaultOf(layers)} | ${description} |`]
    : [];
  return [...own, ...below];
}

function rowsBelow(core: unknown, key: string): string[] {
  if (core instanceof z.ZodArray) return rowsBelow(core.element, key && `${key}[]`);
  if (core instanceof z.ZodUnion)
    return [...new Set(core.options.flatMap((option) => rowsBelow(option, key)))];
  if (!(core instanceof z.ZodObject)) return [];
  return Object.entries(core.shape).flatMap(([name, schema]) =>
    rowsOf(schema, key ? `${key}.${name}` : name),
  );
}

/** The page as it should be. */
export async function pageWithReference(): Promise<string> {
  const keys = Object.entries(configSchema.shape);
  const table = (title: string, rows: string[]) =>
    [`### ${title}\n`, '| Key | Value | Default | Meaning |', '| - | - | - | - |', ...rows].join(
      '\n',
    );
  const general = keys
    .filter(([name]) => !OWN_TABLE.includes(name))
    .flatMap(([name, schema]) => rowsOf(schema, name));
  const tables = keys
    .filter(([name]) => OWN_TABLE.includes(name))
    .map(([name, schema]) => table(`\`${name}\``, rowsOf(schema, '')));

  const [written] = readFileSync(PAGE, 'utf8').split(MARK);
  const page = [written + MARK, table('General', general), ...tables].join('\n\n');
  return format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE });
}

if (import.meta.main) writeFileSync(PAGE, await pageWithReference());
