import { z } from 'zod';
import { possiblePhone, type CountryCode } from '../accounts/values/phone-number.ts';
import type { DirectoryEntry } from '../login/records/directory.ts';
import { isProtected } from '../platform/outgoing/protected-url.ts';

/** What XML or Postgres could not carry. */
const UNPRINTABLE = /[^\P{Cc}\t\n\r]|[\p{Cs}\uFFFE\uFFFF]/u;

const text = z.string().refine((value) => !UNPRINTABLE.test(value), 'holds a control character');

const address = z
  .string()
  .refine(
    (url) => /^https?:\/\/\S+$/i.test(url) && URL.canParse(url) && isProtected(url),
    'is not an https URL',
  )
  .transform((url) => new URL(url).href);

/** Strict, so that a misspelt `deny` lets nobody in. */
const sentEntry = z.strictObject({
  attributes: z.record(z.string(), z.array(text)).nullish(),
  phone: z.string().nullish(),
  deny: text.regex(/\S/, 'is empty').max(2000).nullish(),
  redirect: address.nullish(),
});

export interface EntryRules {
  /** The attributes that Stile knows. */
  attributeNames: readonly string[];
  phoneCountry?: CountryCode;
}

/** Throws if it is not an entry. What is passed over in one is named in `warnings`. */
export function readEntry(
  sent: unknown,
  { attributeNames, phoneCountry }: EntryRules,
): { entry: DirectoryEntry; warnings: string[] } {
  const { data, error } = sentEntry.safeParse(sent);
  if (error) throw new Error(`its answer cannot be used: ${firstFault(error)}`);

  const warnings: string[] = [];
  const attributes: Record<string, string[]> = {};
  for (const [name, values] of Object.entries(data.attributes ?? {})) {
    if (attributeNames.includes(name)) attributes[name] = [...new Set(values)].filter(Boolean);
    else warnings.push(`Stile knows no attribute ${name.slice(0, 100)}`);
  }
  const phone =
    typeof data.phone === 'string' ? possiblePhone(data.phone, phoneCountry) : data.phone;
  if (data.phone !== undefined && phone === undefined) {
    warnings.push('the phone is not one possible number');
  }
  const [deny, redirect] = [data.deny ?? undefined, data.redirect ?? undefined];
  return { entry: { attributes, phone, deny, redirect }, warnings };
}

function firstFault({ issues: [issue] }: z.ZodError): string {
  return [issue?.path.join('.'), issue?.message].filter(Boolean).join(': ').slice(0, 200);
}
