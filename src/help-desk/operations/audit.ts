import * as log from '../../accounts/audit/audit-search.ts';
import { keysOf } from '../../accounts/identities/arrival.ts';
import type { Call } from '../parts.ts';
import { perform, permit } from '../perform.ts';
import { accountNamed, noAccount } from '../user-names.ts';
import { homeInReach, lookupOf, type UserName } from '../with-user.ts';

export interface AuditFilter extends Omit<log.AuditQuery, 'accountId' | 'homeKeys'> {
  /** Under Stile's identifier, the rows of a deleted account are found too. */
  user?: UserName;
  home?: string;
}

export async function searchAudit(
  call: Call,
  { user, home, ...query }: AuditFilter,
): Promise<log.AuditPage> {
  permit(call, 'search-audit');
  const lookup = user && (await lookupOf(call, user, ['user', 'userHome']));
  const homeKeys = home === undefined ? undefined : keysOf(await homeInReach(call, home));

  const { result } = await perform(call, 'search-audit', async ({ transaction }) => {
    const accountId = lookup && (await accountNamed(transaction, lookup));
    if (lookup && accountId === undefined) throw await noAccount(transaction, lookup);
    return log.searchAudit(transaction, { ...query, accountId, homeKeys }, call.actor.reach);
  });
  return result;
}

/** A reference as error pages write it, however it was typed. */
export function referenceIn(typed: string): string | undefined {
  const letters = typed.toUpperCase().replace(/[\s\p{Pd}]/gu, '');
  return /^[A-Z\d]{10}$/.test(letters) ? `${letters.slice(0, 5)}-${letters.slice(5)}` : undefined;
}
