import { cleanCell, readUser } from '../accounts/values/cells.ts';
import { accountsNamed } from '../accounts/search/find-accounts.ts';
import { accountsWithin, type Reach } from '../accounts/search/reach.ts';
import { Refused } from '../accounts/refused.ts';
import type { HomeRules } from '../accounts/identities/arrival.ts';
import { mergedInto } from '../accounts/identities/merge.ts';
import { mergedAccountImportedAs } from '../accounts/identities/merged-identifiers.ts';
import { accountImportedAs } from '../accounts/at-services/imported-identifiers.ts';
import { sql, type Queries } from '../platform/database.ts';

/** A name that is fit to be looked up, by someone with this reach. */
export interface Lookup {
  name: string;
  /** Whose identifier it is. Without one, Stile's own or an imported one. */
  home: HomeRules | undefined;
  scope: string;
  reach: Reach;
  /** The input that gave it. */
  field: string;
}

export function identifierOf({ scope }: { scope: string }, accountId: string): string {
  return `${accountId}@${scope}`;
}

export function cleanName(given: string, field: string): string {
  const reading = readUser(cleanCell(given));
  if ('fault' in reading) throw new Refused('bad-input', `The user ${reading.fault}.`, field);
  return reading.value;
}

/** The account ID within Stile's own identifier, if this is one. */
export function ownAccountId(name: string, scope: string): string | undefined {
  const [, accountId, nameScope = scope] =
    /^([0-9a-f]{32})(?:@(.*))?$/.exec(name.toLowerCase()) ?? [];
  return nameScope === scope ? accountId : undefined;
}

/** The account that services know by this identifier, imported or Stile's own. It may be gone. */
export async function accountKnownAs(
  queries: Queries,
  name: string,
  scope: string,
): Promise<string | undefined> {
  return (
    (await accountImportedAs(queries, name, scope)) ??
    (await mergedAccountImportedAs(queries, name, scope)) ??
    ownAccountId(name, scope)
  );
}

/** Undefined only if nobody has this name at the home. Under Stile's identifier it may be gone. */
export async function accountNamed(queries: Queries, lookup: Lookup): Promise<string | undefined> {
  const { name, home, scope, reach, field } = lookup;
  const named = home
    ? (await accountsNamed(queries, home, [name])).flat()
    : [await accountIdIn(queries, lookup)];
  if (named.length === 0) return undefined;

  const reached = await accountsWithin(queries, reach, named);
  if (reached.length === 0) throw await noAccount(queries, lookup, named[0]);
  if (named.length === 1) return named[0];
  const choices = reached.map((id) => identifierOf({ scope }, id));
  const message = `${JSON.stringify(name)} stands for ${named.length} accounts.`;
  throw new Refused('ambiguous-user', message, field, choices);
}

/** For an operation that names two things, where the home may be meant for only one of them. */
export async function existingAccount(queries: Queries, lookup: Lookup): Promise<string> {
  const accountId =
    (await accountNamed(queries, lookup)) ?? ownAccountId(lookup.name, lookup.scope);
  const existing = await queries.all<{ id: string }>(sql`
    SELECT id FROM accounts WHERE id = ${accountId}`);
  const ids = existing.map(({ id }) => id);
  const [reached] = await accountsWithin(queries, lookup.reach, ids);
  if (reached === undefined) throw await noAccount(queries, lookup, accountId);
  return reached;
}

/** Says the same of someone out of reach as of someone who never was. */
export async function noAccount(
  queries: Queries,
  { name, scope, reach, field }: Lookup,
  formerId?: string,
): Promise<Refused> {
  const merged = formerId === undefined ? undefined : await mergedInto(queries, formerId);
  const [into] = merged === undefined ? [] : await accountsWithin(queries, reach, [merged]);
  const choices = into === undefined ? [] : [identifierOf({ scope }, into)];
  const why = choices[0]
    ? `it was merged into ${choices[0]}`
    : 'it was deleted, or nobody has logged in under that name';
  const where = reach === undefined ? '' : ' at your homes';
  const message = `${JSON.stringify(name)} has no account${where}: ${why}.`;
  return new Refused('unknown-user', message, field, choices);
}

async function accountIdIn(queries: Queries, lookup: Lookup): Promise<string> {
  const { name, scope, reach, field } = lookup;
  const accountId = await accountKnownAs(queries, name, scope);
  if (accountId !== undefined) return accountId;
  // Or the answer would tell which names were imported for other homes.
  if (reach !== undefined) throw await noAccount(queries, lookup);
  throw new Refused(
    'not-an-identifier',
    `${JSON.stringify(name)} is not one of Stile's identifiers (32 hex digits, then @${scope}), nor an imported one.`,
    field,
  );
}
