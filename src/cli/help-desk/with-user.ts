import type { Command } from 'commander';
import { expectPeople, newcomer, reserveNames } from '../../accounts/help-desk/find-accounts.ts';
import type { HomeRules } from '../../accounts/identities/arrival.ts';
import { lockAccounts, type Operation } from '../../accounts/operation.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';
import { withDatabase, withExistingDatabase } from '../storage.ts';
import { accountGone, accountIdIn, accountNamed, noAccount, userNameIn } from './user-argument.ts';
import type { Report } from './user-report.ts';
import { withOperation, type Desk } from './with-operation.ts';

export interface User {
  accountId: string;
  /** Stile's identifier. */
  identifier: string;
  scope: string;
  sealer: Sealer;
}

/** Works on the locked account that the command names. With `expect`, a name that has none gets one. */
export function withUser(
  command: Command,
  ifUnknown: 'refuse' | 'expect',
  work: (operation: Operation, user: User) => Promise<Report>,
): Promise<void> {
  const name = userNameIn(command.args[0] ?? '');
  let isNew = false;

  async function accountAt(
    home: HomeRules,
    { transaction, at }: Operation,
    scope: string,
  ): Promise<string> {
    if (ifUnknown === 'expect') await reserveNames(transaction, home);
    const known = await accountNamed(transaction, home, name, scope);
    if (known !== undefined) return known;
    if (ifUnknown === 'refuse') throw noAccount(name);
    const person = newcomer(name);
    await expectPeople(transaction, home, [person], at);
    isNew = true;
    return person.accountId;
  }

  async function onAccount(operation: Operation, { home, scope, sealer }: Desk): Promise<Report> {
    const { transaction } = operation;
    const accountId = home
      ? await accountAt(home, operation, scope)
      : await accountIdIn(transaction, name, scope);
    if (!(await lockAccounts(transaction, accountId))) {
      throw await accountGone(transaction, accountId, name, scope);
    }
    const identifier = `${accountId}@${scope}`;
    const { lines, json } = await work(operation, { accountId, identifier, scope, sealer });
    const note = `Nobody has logged in as ${name} yet, so check the spelling. The account waits for that login.`;
    return { lines: isNew ? [...lines, note] : lines, json: { user: identifier, ...json } };
  }

  return withOperation(
    command,
    onAccount,
    ifUnknown === 'expect' ? withDatabase : withExistingDatabase,
  );
}
