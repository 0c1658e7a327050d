import { expectPeople, newcomer, reserveNames } from '../accounts/search/find-accounts.ts';
import { Refused } from '../accounts/refused.ts';
import type { HomeRules } from '../accounts/identities/arrival.ts';
import { lockAccounts, type Operation } from '../accounts/operation.ts';
import { isChange, type OperationName } from './actor.ts';
import { homeNamed } from './homes.ts';
import type { Call } from './parts.ts';
import { perform, permit, type DeskOperation } from './perform.ts';
import { isInReach, protectionOf } from './staff.ts';
import { accountNamed, cleanName, identifierOf, noAccount, type Lookup } from './user-names.ts';

/** A user as the actor names them. */
export interface UserName {
  /** Stile's identifier, an imported one or, with `home`, one from there. */
  name: string;
  home?: string;
}

/** What became of an operation on one user. */
export interface Done<Result> {
  /** Stile's identifier. */
  user: string;
  /** Whether the account was made just now, to wait for a first login. */
  isNew: boolean;
  /** Whether sessions ended of which some service could not be told. */
  partial: boolean;
  result: Result;
}

export async function homeInReach(call: Call, name: string, field = 'home'): Promise<HomeRules> {
  const home = await homeNamed(call, name, field);
  if (call.actor.reach?.includes(home.key) === false) {
    throw new Refused('other-home', `${JSON.stringify(name)} is not one of your homes.`, field);
  }
  return home;
}

export async function lookupOf(
  call: Call,
  { name, home }: UserName,
  [field, homeField] = ['user', 'home'],
): Promise<Lookup> {
  return {
    name: cleanName(name, field),
    home: home === undefined ? undefined : await homeInReach(call, home, homeField),
    scope: call.scope,
    reach: call.actor.reach,
    field,
  };
}

/** Works on the locked account. With `expect`, a name that has none gets one. */
export async function withUser<Result>(
  call: Call,
  name: OperationName,
  user: UserName,
  work: (operation: DeskOperation, accountId: string) => Promise<Result>,
  ifUnknown: 'refuse' | 'expect' = 'refuse',
): Promise<Done<Result>> {
  permit(call, name);
  const lookup = await lookupOf(call, user);
  const expectedAt = ifUnknown === 'expect' ? lookup.home : undefined;

  const { result, partial } = await perform(call, name, async (operation) => {
    const { transaction } = operation;
    if (expectedAt) await reserveNames(transaction, expectedAt);
    const known = await accountNamed(transaction, lookup);
    const accountId = known ?? (expectedAt && (await expect(operation, expectedAt, lookup.name)));
    if (accountId === undefined || !(await claim(call, operation, name, [accountId]))) {
      throw await noAccount(transaction, lookup, accountId);
    }
    const done = { user: identifierOf(call, accountId), isNew: known === undefined };
    return { ...done, result: await work(operation, accountId) };
  });
  return { ...result, partial };
}

/**
 * Locks the accounts, and only then judges them, so that none gains an identity in between.
 * False if one is gone or out of reach. Throws if the actor may see one but not change it.
 */
export async function claim(
  call: Call,
  operation: DeskOperation,
  name: OperationName,
  accountIds: string[],
): Promise<boolean> {
  const { transaction } = operation;
  if (!(await lockAccounts(transaction, ...accountIds))) return false;
  for (const id of accountIds) if (!(await isInReach(call, transaction, id))) return false;
  for (const id of isChange(name) ? accountIds : []) {
    const protection = await protectionOf(call, operation, id);
    if (protection) throw protection;
  }
  if (isChange(name)) await operation.tellOwners(accountIds);
  return true;
}

async function expect(operation: Operation, home: HomeRules, name: string): Promise<string> {
  const person = newcomer(name);
  await expectPeople(operation.transaction, home, [person], operation.at);
  return person.accountId;
}
