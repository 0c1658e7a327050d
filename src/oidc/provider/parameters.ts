import type { Request } from 'express';
import { z } from 'zod';
import { Problem } from '../../platform/problem.ts';

const form = z.record(z.string(), z.union([z.string(), z.array(z.string())])).catch({});

/** The posted form of a POST, else the query. */
export function parametersOf(req: Request): URLSearchParams {
  if (req.method !== 'POST') return new URLSearchParams(/\?.*/.exec(req.url)?.[0]);
  const parameters = new URLSearchParams();
  for (const [name, values] of Object.entries(form.parse(req.body))) {
    for (const value of [values].flat()) parameters.append(name, value);
  }
  return parameters;
}

/** An empty parameter counts as absent. Of a repeated one, nobody can say which was meant. */
export function single(parameters: URLSearchParams, name: string): string | undefined {
  const [value, ...others] = parameters.getAll(name);
  if (others.length > 0) throw new Problem('bad-request', `${name} was sent more than once`);
  return value === '' ? undefined : value;
}

export function spaced(list: string | undefined): string[] {
  return list?.split(/\s+/).filter(Boolean) ?? [];
}
