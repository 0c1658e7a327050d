import { z } from 'zod';
import { MATCHES } from '../../accounts/search/people-search.ts';
import type { Done } from '../../help-desk/with-user.ts';

// For `openapi.json`. A later release may add keys, so none of these is closed.

export const time = z.iso.datetime();
const day = z.iso.date();
const words = z.string().nullable();
const homeKey = z.string().describe('`saml:ENTITY_ID`, `oidc:ISSUER` or `sfo:ENTITY_ID`.');

export const user = z.string().describe("Stile's identifier.");
export const next = z
  .string()
  .nullable()
  .describe('The `cursor` of the next page, if there is one.');
export const changed = z.boolean().describe('False if it was so already.');
export const removed = { factors: z.int(), sessions: z.int() };

const identifier = z.looseObject({ kind: z.string(), value: z.string() });

export const identity = z.looseObject({
  id: z.string(),
  home: homeKey,
  name: words,
  mail: words,
  identifiers: z.array(identifier),
  createdAt: time,
  lastSeenOn: day.nullable(),
});

export const conflict = z.looseObject({
  id: z.int(),
  reason: z.string(),
  home: homeKey,
  ...identifier.shape,
  user,
  otherUser: user,
  createdAt: time,
});

export const account = z.looseObject({
  phone: words,
  createdAt: time,
  suspendedAt: time.optional().describe('Only while the account is suspended.'),
  hasLoggedIn: z.boolean(),
  identities: z.array(identity),
  conflicts: z.array(conflict),
  factors: z.array(
    z.looseObject({
      id: z.string(),
      kind: z.string(),
      name: z.string(),
      createdAt: time,
      lastUsedAt: time,
      waitsUntil: time.optional().describe('Of a passkey that is not yet phishing-resistant.'),
    }),
  ),
  recoveryCodes: z.int(),
  activationCodeExpiresAt: time.nullable(),
  wrongCodesInARow: z.int(),
  locked: z.boolean(),
  sessions: z.int(),
});

export const event = z.looseObject({
  at: time,
  user: user.nullable(),
  event: z.string(),
  actor: z.string(),
  reference: words,
  detail: z.looseObject({}),
  note: z.string().optional(),
});

export const person = z.looseObject({
  user,
  matched: z.enum(MATCHES),
  name: words,
  mail: words,
  homes: z.array(homeKey),
  lastSeenOn: day.nullable(),
  suspended: z.boolean(),
});

/** The answer to a change of one user. */
export function change(shape: z.ZodRawShape): z.ZodType {
  return z.looseObject({
    user,
    ...shape,
    isNew: z
      .literal(true)
      .optional()
      .describe('The account was made now, and waits for a first login.'),
    partial: z
      .literal(true)
      .optional()
      .describe('A service could not be told that its session ended.'),
  });
}

export function changeJson({ user, isNew, partial, result }: Done<object>): object {
  return { user, ...result, ...(isNew && { isNew }), ...(partial && { partial }) };
}

export function cursorOf(position: number | undefined): string | null {
  return position === undefined ? null : String(position);
}

/** One page of a list that is short enough to be read whole. */
export function pageOf<Entry>(
  all: Entry[],
  { cursor = 0, limit }: { cursor?: number; limit: number },
): { entries: Entry[]; next: string | null } {
  const end = cursor + limit;
  return { entries: all.slice(cursor, end), next: cursorOf(end < all.length ? end : undefined) };
}
