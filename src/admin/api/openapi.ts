import { z } from 'zod';
import { OPERATIONS } from '../../help-desk/actor.ts';
import { problemDetails } from './problems.ts';
import { placeOf, type Route } from './route.ts';

/** OpenAPI 3.1, from the schemas that check the input. */
export function openApi(url: string, routes: Route[]): object {
  const paths: Record<string, object> = {};
  for (const route of routes) {
    paths[route.path] = { ...paths[route.path], [route.method]: operationOf(route) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Stile help desk', version: '1' },
    servers: [{ url }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: {
        problem: {
          description: 'Why it was refused, or failed.',
          content: { 'application/problem+json': { schema: schemaOf(problemDetails) } },
        },
      },
    },
  };
}

function operationOf(route: Route): object {
  const { method, path, operation, summary, input, answer } = route;
  const fields = Object.entries(input);
  const inBody = fields.filter(([name]) => placeOf(route, name) === 'body');
  return {
    operationId: [method, ...(path.match(/[\w-]+/g) ?? [])].join('-'),
    summary,
    description: `Takes at least the role ${OPERATIONS[operation]}.`,
    parameters: fields
      .filter((field) => !inBody.includes(field))
      .map(([name, schema]) => ({
        name,
        in: placeOf(route, name),
        required: isRequired(schema),
        schema: schemaOf(schema),
      })),
    ...(inBody.length > 0 && {
      requestBody: {
        required: inBody.some(([, schema]) => isRequired(schema)),
        content: json(z.strictObject(Object.fromEntries(inBody))),
      },
    }),
    responses: {
      200: { description: 'Done.', content: json(answer) },
      default: { $ref: '#/components/responses/problem' },
    },
  };
}

function isRequired(schema: z.ZodType): boolean {
  return !schema.safeParse(undefined).success;
}

function json(schema: z.ZodType): object {
  return { 'application/json': { schema: schemaOf(schema) } };
}

function schemaOf(schema: z.ZodType): object {
  return { ...z.toJSONSchema(schema, { io: 'input' }), $schema: undefined };
}
