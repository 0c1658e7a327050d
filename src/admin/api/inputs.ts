import { z } from 'zod';
import { LONGEST_NOTE } from '../../help-desk/perform.ts';
import type { UserName } from '../../help-desk/with-user.ts';

// Each message completes a sentence whose subject is the field.

export const text = z
  .string('must be one string')
  .min(1, 'is empty')
  .max(1024, 'has more than 1024 characters')
  .refine((value) => !/[\p{Cc}\p{Cs}]/u.test(value), 'has a control character');

export const note = z
  .string('must be a string')
  .max(LONGEST_NOTE, `has more than ${LONGEST_NOTE} characters`)
  .optional()
  .describe('For the audit log: why, or how the caller was identified.');

export const home = text.describe('A name in the configuration, an entity ID or an issuer.');

export const user = {
  user: text.describe("Stile's identifier, an imported one or, with `home`, one from there."),
  home: home.optional(),
};

export function userIn({ user, home }: { user: string; home?: string }): UserName {
  return { name: user, home };
}

export function wholeNumber(what: string): z.ZodType<number, string> {
  const fault = `must be ${what}`;
  return z
    .string(fault)
    .regex(/^[1-9]\d{0,14}$/, fault)
    .transform(Number);
}

export const paging = {
  limit: z
    .string('must be one number')
    .regex(/^([1-9]\d?|[1-4]\d\d|500)$/, 'must be a whole number from 1 to 500')
    .transform(Number)
    .prefault('50')
    .describe('The most entries of a page, up to 500.'),
  cursor: wholeNumber('the `next` of an earlier page')
    .optional()
    .describe('The `next` of the page before.'),
};

export const time = z
  .union(
    [z.iso.date(), z.iso.datetime({ offset: true })],
    'must be like 2026-05-01 or 2026-05-01T09:30:00Z',
  )
  .transform((written) => Date.parse(written));
