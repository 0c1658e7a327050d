import { accountsNamed } from '../../accounts/help-desk/find-accounts.ts';
import type { HomeRules } from '../../accounts/identities/arrival.ts';
import { mergedInto } from '../../accounts/identities/merge.ts';
import { accountImportedAs } from '../../accounts/imported-identifiers.ts';
import { cleanCell, readUser } from '../../accounts/cells.ts';
import { sql, type Queries } from '../../platform/database.ts';

export const USER_MEANING = "Stile's identifier or, with --idp, one from the home organisation";

export function userNameIn(argument: string): string {
  const reading = readUser(cleanCell(argument));
  if ('fault' in reading) throw new Error(`The user ${reading.fault}.`);
  return reading.value;
}

/** The account ID within Stile's own identifier, if this is one. */
export function ownAccountId(user: string, scope: string): string | undefined {
  const [, accountId, userScope = scope] =
    /^([0-9a-f]{32})(?:@(.*))?$/.exec(user.toLowerCase()) ?? [];
  return userScope === scope ? accountId : undefined;
}

/** The account that services know by this identifier, imported or Stile's own. */
export async function accountIdIn(queries: Queries, user: string, scope: string): Promise<string> {
  const accountId = (await accountImportedAs(queries, user, scope)) ?? ownAccountId(user, scope);
  if (accountId !== undefined) return accountId;
  throw new Error(
    `${JSON.stringify(user)} is not one of Stile's identifiers (32 hex digits, then @${scope}), nor an imported one. ` +
      'For an identifier from a home organisation, add --idp NAME.',
  );
}

/** The one account that has this identifier from home, if any. */
export async function accountNamed(
  queries: Queries,
  home: HomeRules,
  user: string,
  scope: string,
): Promise<string | undefined> {
  const [accountIds = []] = await accountsNamed(queries, home, [user]);
  if (accountIds.length <= 1) return accountIds[0];
  throw new Error(
    [
      `${JSON.stringify(user)} stands for ${accountIds.length} accounts. Name one of these, without --idp:`,
      ...accountIds.map((id) => `${id}@${scope}`),
    ].join('\n  '),
  );
}

/** For commands that name two things, where `--idp` may be meant for only one of them. */
export async function existingAccount(
  queries: Queries,
  home: HomeRules | undefined,
  user: string,
  scope: string,
): Promise<string> {
  const accountId = home
    ? ((await accountNamed(queries, home, user, scope)) ?? ownAccountId(user, scope))
    : await accountIdIn(queries, user, scope);
  if (accountId === undefined) throw noAccount(user);
  if (await queries.run(sql`SELECT FROM accounts WHERE id = ${accountId}`)) return accountId;
  throw await accountGone(queries, accountId, user, scope);
}

export async function accountGone(
  queries: Queries,
  accountId: string,
  user: string,
  scope: string,
): Promise<Error> {
  const into = await mergedInto(queries, accountId);
  return into === undefined
    ? noAccount(user)
    : new Error(`${JSON.stringify(user)} has no account: it was merged into ${into}@${scope}.`);
}

export function noAccount(user: string): Error {
  return new Error(
    `${JSON.stringify(user)} has no account: it was deleted, or nobody has logged in under that name.`,
  );
}
