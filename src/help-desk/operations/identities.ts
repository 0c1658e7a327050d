import { identitiesNamed } from '../../accounts/search/find-accounts.ts';
import { Refused } from '../../accounts/refused.ts';
import { keysOf } from '../../accounts/identities/arrival.ts';
import { identitiesOf, type Identity } from '../../accounts/identities/list.ts';
import { mergeAccounts, type MergeEffects } from '../../accounts/identities/merge.ts';
import { unlinkIdentity } from '../../accounts/identities/unlink.ts';
import type { Queries } from '../../platform/database.ts';
import type { Call } from '../parts.ts';
import { perform, permit } from '../perform.ts';
import { existingAccount, identifierOf, noAccount, type Lookup } from '../user-names.ts';
import { claim, lookupOf, type Done, type UserName } from '../with-user.ts';

/** The user of the result is the one that stays. */
export async function merge(
  call: Call,
  user: UserName,
  intoUser: UserName,
): Promise<Done<MergeEffects & { merged: string }>> {
  permit(call, 'merge');
  const ending = await lookupOf(call, user);
  const staying = await lookupOf(call, intoUser, ['into', 'intoHome']);

  const { result, partial } = await perform(call, 'merge', async (operation) => {
    const { transaction } = operation;
    const from = await existingAccount(transaction, ending);
    const into = await existingAccount(transaction, staying);
    if (from === into) {
      const message = 'Both name the same account, so there is nothing to merge.';
      throw new Refused('same-user', message, 'into');
    }
    if (!(await claim(call, operation, 'merge', [from, into]))) {
      throw new Refused('unknown-user', 'One of the two accounts no longer exists.');
    }
    await operation.tellServices({ accountId: from });
    const effects = await mergeAccounts(operation, call.sealer, { from, into });
    const merged = identifierOf(call, from);
    return { user: identifierOf(call, into), result: { merged, ...effects } };
  });
  return { ...result, isNew: false, partial };
}

/** Without an `identityId`, the user's name and home must tell which. */
export async function unlink(
  call: Call,
  user: UserName,
  identityId?: string,
): Promise<Done<{ identity: Identity; sessions: number }>> {
  permit(call, 'unlink');
  const lookup = await lookupOf(call, user);

  const { result, partial } = await perform(call, 'unlink', async (operation) => {
    const { transaction } = operation;
    const accountId = await existingAccount(transaction, lookup);
    if (!(await claim(call, operation, 'unlink', [accountId]))) {
      throw await noAccount(transaction, lookup, accountId);
    }
    const id = identityId ?? onlyOne(await meant(transaction, accountId, lookup));
    await operation.tellServices({ identityId: id });
    const unlinked = await unlinkIdentity(operation, accountId, id);
    if (!('refused' in unlinked)) return { user: identifierOf(call, accountId), result: unlinked };
    if (unlinked.refused === 'unknown') throw unknownIdentity();
    throw new Refused('last-identity', "That is the account's last way in.", 'identity');
  });
  return { ...result, isNew: false, partial };
}

/** Those that have this name at the home, or else all that the account has there. */
async function meant(
  queries: Queries,
  accountId: string,
  { home, name }: Lookup,
): Promise<Identity[]> {
  const identities = await identitiesOf(queries, accountId);
  if (!home) return identities;
  const [named = []] = await identitiesNamed(queries, home, [name]);
  return named.length > 0
    ? identities.filter(({ id }) => named.some(({ identityId }) => identityId === id))
    : identities.filter((identity) => keysOf(home).includes(identity.home));
}

function onlyOne(identities: Identity[]): string {
  const [identity, another] = identities;
  if (!identity) throw unknownIdentity();
  if (!another) return identity.id;
  const choices = identities.map(({ id, home, identifiers }) =>
    [id, home, ...identifiers.map(({ value }) => value)].join('  '),
  );
  throw new Refused('ambiguous-identity', 'Several identities fit.', 'identity', choices);
}

function unknownIdentity(): Refused {
  return new Refused('unknown-identity', 'The account has no such identity.', 'identity');
}
