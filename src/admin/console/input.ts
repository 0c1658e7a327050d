import type { Request } from 'express';
import { Refused } from '../../accounts/refused.ts';

/** One field of the query, the path or a form, trimmed. An empty one is none. */
export function given(fields: unknown, name: string): string | undefined {
  const value: unknown = typeof fields === 'object' && fields ? Reflect.get(fields, name) : '';
  if (value === undefined) return undefined;
  if (typeof value !== 'string' || /[^\P{Cc}\t\r\n]/u.test(value)) {
    throw new Refused('bad-input', `${name} is repeated, or has a control character.`, name);
  }
  return value.trim() || undefined;
}

export function required(fields: unknown, name: string): string {
  const value = given(fields, name);
  if (value === undefined) throw new Refused('bad-input', `${name} is missing.`, name);
  return value;
}

export function wholeNumber(fields: unknown, name: string): number | undefined {
  const value = given(fields, name);
  if (value === undefined) return undefined;
  if (/^\d{1,15}$/.test(value)) return Number(value);
  throw new Refused('bad-input', `${name} is not a whole number.`, name);
}

/** As a `datetime-local` field sends it, taken as UTC. */
export function time(fields: unknown, name: string): number | undefined {
  const value = given(fields, name);
  if (value === undefined) return undefined;
  const [, day, clock = 'T00:00'] = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(?::\d\d)?)?$/.exec(value) ?? [];
  const at = new Date(`${day}${clock}Z`);
  // The 30th of February would pass for a day in March.
  if (!Number.isNaN(at.getTime()) && at.toISOString().startsWith(`${day}`)) return at.getTime();
  throw new Refused('bad-input', `${name} is not a time.`, name);
}

/** What to put back into a form's fields, whatever was wrong with it. */
export function typedIn({ method, query, body }: Request): Record<string, string> {
  const posted: unknown = method === 'POST' ? body : undefined;
  const entries = Object.entries({ ...query, ...(typeof posted === 'object' && posted) });
  return Object.fromEntries(
    entries.flatMap(([name, value]) => (typeof value === 'string' ? [[name, value]] : [])),
  );
}
