import type { Command } from 'commander';
import { lockAccount, type Operation } from '../../accounts/help-desk/changes.ts';
import { expectPeople, newcomer, reserveNames } from '../../accounts/help-desk/find-accounts.ts';
import { cleanCell, readUser } from '../../accounts/phone-list/cells.ts';
import { configOf } from '../config-option.ts';
import { withDatabase } from '../storage.ts';
import { printJson, printLines } from '../terminal.ts';
import { homeNamed } from './idp-option.ts';
import { operationIn } from './operator.ts';
import { accountIdIn, accountNamed, noAccount } from './user-argument.ts';
import type { Report } from './user-report.ts';

export interface User {
  accountId: string;
  /** Stile's identifier. */
  identifier: string;
}

/**
 * Does the work in one transaction, on the locked account that the command names, and prints its
 * report once that is committed. With `expect`, a name that has no account gets one.
 */
export async function withUser(
  command: Command,
  ifUnknown: 'refuse' | 'expect',
  work: (operation: Operation, user: User) => Promise<Report>,
): Promise<void> {
  const config = configOf(command);
  const { idp, json } = command.opts<{ idp?: string; json?: boolean }>();
  const name = cleanCell(command.args[0] ?? '');
  const reading = readUser(name);
  if ('fault' in reading) throw new Error(`The user ${reading.fault}.`);
  let isNew = false;

  async function accountAt(home: string, { transaction, at }: Operation): Promise<string> {
    if (ifUnknown === 'expect') await reserveNames(transaction, home);
    const known = await accountNamed(transaction, home, name, config.scope);
    if (known !== undefined) return known;
    if (ifUnknown === 'refuse') throw noAccount(name);
    const person = newcomer(name);
    await expectPeople(transaction, home, [person], at);
    isNew = true;
    return person.accountId;
  }

  const report = await withDatabase(config, async (database) => {
    const home = idp === undefined ? undefined : await homeNamed(config, database, idp);
    return database.transaction(async (transaction): Promise<Report> => {
      const operation = operationIn(transaction);
      const accountId =
        home === undefined ? accountIdIn(name, config.scope) : await accountAt(home, operation);
      if (!(await lockAccount(transaction, accountId))) throw noAccount(name);
      const identifier = `${accountId}@${config.scope}`;
      const { lines, json } = await work(operation, { accountId, identifier });
      const note = `Nobody has logged in as ${name} yet, so check the spelling. The account waits for that login.`;
      return { lines: isNew ? [...lines, note] : lines, json: { user: identifier, ...json } };
    });
  });
  if (json) printJson(report.json);
  else printLines(report.lines);
}
