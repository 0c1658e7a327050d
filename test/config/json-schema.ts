// Makes the JSON Schema for editors from the schema of the configuration. Run this file to rewrite it.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { z } from 'zod';
import { LISTS_WITH_INCLUDES } from '../../src/config/files/includes.ts';
import { configSchema } from '../../src/config/schema.ts';

export const SCHEMA_FILE = fileURLToPath(new URL('../../docs/stile.schema.json', import.meta.url));

const definition = (name: string) => ({ $ref: `#/definitions/${name}` });

const SHARED = {
  variable: { type: 'string', pattern: '\\$\\{' },
  include: {
    type: 'object',
    properties: {
      entriesIn: { type: 'string', description: 'A directory with one entry in each YAML file.' },
    },
    required: ['entriesIn'],
    additionalProperties: false,
  },
};

/**
 * An editor reads 0123 as a number where Stile reads text, and sees `${NAME}` where Stile sees the
 * value. So the form of a text is left to `stile check`.
 */
function asEditorsSeeIt(_key: string, node) {
  if (node?.enum || node?.const) {
    const { description, default: usual, enum: values = [node.const] } = node;
    return { description, default: usual, anyOf: [{ enum: values }, definition('variable')] };
  }
  if (node?.type === 'string') {
    const { description, default: usual } = node;
    return { description, default: usual, type: ['string', 'number', 'boolean'] };
  }
  // A title is the kind of value in the reference, but an editor would show it as a heading.
  return typeof node?.title === 'string' ? { ...node, title: undefined } : node;
}

/** The file as it should be. */
export async function jsonSchema(): Promise<string> {
  const plain = z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
  const schema = JSON.parse(JSON.stringify(plain), asEditorsSeeIt);
  const definitions = { ...SHARED };
  for (const list of LISTS_WITH_INCLUDES) {
    definitions[list] = schema.properties[list].items;
    const items = { anyOf: [definition(list), definition('include')] };
    schema.properties[list] = { type: ['array', 'null'], items };
  }
  const { $schema, ...rest } = schema;
  const whole = { $schema, title: "Stile's configuration", ...rest, definitions };
  return format(JSON.stringify(whole), {
    ...(await resolveConfig(SCHEMA_FILE)),
    filepath: SCHEMA_FILE,
  });
}

if (import.meta.main) writeFileSync(SCHEMA_FILE, await jsonSchema());
