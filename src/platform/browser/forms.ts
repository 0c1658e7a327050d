import express, { type Request, type RequestHandler } from 'express';
import { Problem } from '../problem.ts';

/** Reads a posted form of up to 64 KB. A longer one is refused before it is parsed. */
export const readForm: RequestHandler = express.urlencoded({ limit: '64kb', inflate: false });

/** One text field of a parsed form or query. A repeated or missing field is no field. */
export function field(fields: unknown, name: string): string | undefined {
  if (typeof fields !== 'object' || fields === null) return undefined;
  const value: unknown = Reflect.get(fields, name);
  return typeof value === 'string' ? value : undefined;
}

/** What the user typed into a field of the posted form, without the space around it. */
export function typed(req: Request, name: string): string {
  return field(req.body, name)?.trim() ?? '';
}

/** A form whose login or session is over. Its error page adds that nothing was saved. */
export class UnsavedForm extends Problem {
  constructor(cause: string) {
    super('login-gone', `a form was not saved: ${cause}`);
  }
}
