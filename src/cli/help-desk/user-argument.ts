import { accountsNamed } from '../../accounts/help-desk/find-accounts.ts';
import type { Queries } from '../../platform/database.ts';

export const USER_MEANING = "Stile's identifier or, with --idp, one from the home organisation";

/** The account ID within Stile's own identifier. */
export function accountIdIn(user: string, scope: string): string {
  const [, accountId, userScope = scope] =
    /^([0-9a-f]{32})(?:@(.*))?$/.exec(user.toLowerCase()) ?? [];
  if (accountId !== undefined && userScope === scope) return accountId;
  throw new Error(
    `${JSON.stringify(user)} is not one of Stile's identifiers (32 hex digits, then @${scope}). ` +
      'For an identifier from a home organisation, add --idp NAME.',
  );
}

/** The one account that has this identifier from home, if any. */
export async function accountNamed(
  queries: Queries,
  home: string,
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

export function noAccount(user: string): Error {
  return new Error(
    `${JSON.stringify(user)} has no account: it was deleted, or nobody has logged in under that name.`,
  );
}
