import { z } from 'zod';
import type { OperationName } from '../../help-desk/actor.ts';
import type { Call } from '../../help-desk/parts.ts';
import { note } from './inputs.ts';
import { BadInput, faultsOf } from './problems.ts';

export type Place = 'path' | 'query' | 'body';

interface Address {
  method: 'get' | 'post' | 'put' | 'delete';
  /** Below `/api/v1`, with its parameters in braces. */
  path: string;
}

interface Description extends Address {
  operation: OperationName;
  summary: string;
  answer: z.ZodType;
}

/** One operation of the help desk, as the router serves it and `openapi.json` describes it. */
export interface Route extends Description {
  input: Record<string, z.ZodType>;
  serve(call: Call, sent: Record<Place, object>): Promise<object>;
}

/** The home belongs to the user's name, and so to the address. */
export function placeOf({ method, path }: Address, field: string): Place {
  if (path.includes(`{${field}}`)) return 'path';
  return method === 'get' || field === 'home' ? 'query' : 'body';
}

/** Every change also takes a `note`. */
export function route<Shape extends Record<string, z.ZodType>>(
  description: Description & { input: Shape },
  run: (call: Call, input: z.output<z.ZodObject<Shape>>) => Promise<object>,
): Route {
  const own = z.object(description.input);
  const shared = z.object({ note });
  const input = description.method === 'get' ? own.shape : { ...own.shape, ...shared.shape };

  return {
    ...description,
    input,
    serve(call, sent) {
      const strays = (['query', 'body'] as const).flatMap((place) =>
        Object.keys(sent[place]).flatMap((field) => {
          if (!Object.hasOwn(input, field)) return { field, detail: 'is not known here' };
          const home = placeOf(description, field);
          return home === place ? [] : { field, detail: `belongs in the ${home}` };
        }),
      );
      const fields = { ...sent.query, ...sent.body, ...sent.path };
      const parsed = own.safeParse(fields, { reportInput: true });
      const noted = shared.safeParse(sent.body, { reportInput: true });
      if (!parsed.success || !noted.success || strays.length > 0) {
        throw new BadInput([...strays, ...faultsOf(parsed.error), ...faultsOf(noted.error)]);
      }
      return run({ ...call, ...noted.data }, parsed.data);
    },
  };
}
