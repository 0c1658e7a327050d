import type { Command } from 'commander';
import {
  deleteAccount,
  giveActivationCode,
  reset,
  setPhones,
  unlock,
  type Removed,
} from '../accounts/help-desk/changes.ts';
import { overviewOf } from '../accounts/help-desk/overview.ts';
import type { Operation } from '../accounts/operation.ts';
import { cleanCell, readPhone } from '../accounts/cells.ts';
import type { CountryCode } from '../accounts/phone-number.ts';
import { conflicts, parseConflictNumber } from './help-desk/conflicts.ts';
import { countryOption } from './help-desk/country-option.ts';
import { IDP_OPTION } from './help-desk/idp-option.ts';
import { merge } from './help-desk/merge.ts';
import { unlink } from './help-desk/unlink.ts';
import { USER_MEANING } from './help-desk/user-argument.ts';
import { overviewReport, type Report } from './help-desk/user-report.ts';
import { withUser, type User } from './help-desk/with-user.ts';
import { counted, timeText } from './terminal.ts';

export function addUserCommand(program: Command): void {
  const user = program.command('user').description("look after one person's account");
  const add = (name: string, description: string): Command =>
    user
      .command(name)
      .description(description)
      .argument('<user>', USER_MEANING)
      .option(...IDP_OPTION)
      .option('--json', 'print JSON');

  add('show', 'show identifiers, phone, factors and locks').action(
    (_user, _options, command: Command) => withUser(command, 'refuse', show),
  );
  add('set-phone', 'set the trusted number, whose SMS code unlocks the first factor')
    .argument('[phone...]', 'the number, such as +420601123456 or +420 601 123 456')
    .addOption(countryOption())
    .option('--remove', 'leave the user without a number')
    .action((_user, groups: string[], _options, command: Command) => {
      const phone = phoneOf(command, groups);
      return withUser(command, phone === null ? 'refuse' : 'expect', (operation, found) =>
        setPhone(operation, found, phone),
      );
    });
  add('activation-code', 'make a code that unlocks the first factor without a phone').action(
    (_user, _options, command: Command) => withUser(command, 'expect', activationCode),
  );
  add('unlock', 'forget wrong codes, and so end a wait or a lock').action(
    (_user, _options, command: Command) => withUser(command, 'refuse', unlockCodes),
  );
  add('reset', 'remove all factors and codes, and end sessions and tokens').action(
    (_user, _options, command: Command) => withUser(command, 'refuse', resetFactors),
  );
  add('delete', 'remove the account for good, and end its sessions and tokens').action(
    (_user, _options, command: Command) => withUser(command, 'refuse', remove),
  );
  add('merge', "make one account of two that are the same person's")
    .requiredOption('--into <user>', 'the account that stays, with its identifiers at services')
    .option('--into-idp <name>', 'the home organisation of that user, if it is not --idp')
    .action(merge);
  add(
    'unlink',
    'remove one home organisation, and end the sessions and tokens that came through it',
  )
    .option('--identity <id>', 'which identity, as `show` lists it, if --idp does not tell')
    .action(unlink);
  user
    .command('conflicts')
    .description('list the pairs of accounts that may be one person')
    .option('--dismiss <number>', 'close one, because they are two people', parseConflictNumber)
    .option('--json', 'print JSON')
    .action(conflicts);
}

/** A number typed with spaces and no quotes arrives in groups. */
function phoneOf(command: Command, groups: string[]): string | null {
  const { country, remove = false } = command.opts<{ country?: CountryCode; remove?: boolean }>();
  if (remove === groups.length > 0) command.error('error: give either a phone or --remove');
  if (remove) return null;
  const written = groups.join(' ');
  const phone = readPhone(cleanCell(written), country);
  if ('fault' in phone) throw new Error(`The phone ${JSON.stringify(written)} ${phone.fault}.`);
  return phone.value;
}

async function show({ transaction, at }: Operation, user: User): Promise<Report> {
  return overviewReport(user, await overviewOf(transaction, user.accountId, at));
}

async function setPhone(operation: Operation, user: User, phone: string | null): Promise<Report> {
  const changed =
    (await setPhones(operation, [{ accountId: user.accountId, phone }], 'set-phone')) > 0;
  const has = phone === null ? 'no phone' : `the phone ${phone}`;
  return {
    lines: [`${user.identifier} ${changed ? 'now' : 'already'} has ${has}.`],
    json: { phone, changed },
  };
}

async function activationCode(operation: Operation, user: User): Promise<Report> {
  const { code, expiresAt } = await giveActivationCode(operation, user.accountId);
  return {
    lines: [code, `It works once, for ${user.identifier}, until ${timeText(expiresAt)}.`],
    json: { code, expiresAt: timeText(expiresAt) },
  };
}

async function unlockCodes(operation: Operation, user: User): Promise<Report> {
  const changed = await unlock(operation, user.accountId);
  const state = changed ? 'can try codes again' : 'had no wrong codes to forget';
  return { lines: [`${user.identifier} ${state}.`], json: { changed } };
}

async function resetFactors(operation: Operation, user: User): Promise<Report> {
  const removed = await reset(operation, user.accountId);
  const { phone } = await overviewOf(operation.transaction, user.accountId, operation.at);
  const next =
    phone === null
      ? 'To unlock a new factor, use `stile user activation-code` or `stile user set-phone`.'
      : `A code sent to ${phone} unlocks a new factor. If that phone is lost, use \`stile user set-phone\` now.`;
  return {
    lines: [`Reset ${user.identifier}: ${removedText(removed)}.`, next],
    json: { ...removed, phone },
  };
}

async function remove(operation: Operation, user: User): Promise<Report> {
  const removed = await deleteAccount(operation, user.accountId);
  return { lines: [`Deleted ${user.identifier}: ${removedText(removed)}.`], json: removed };
}

function removedText({ factors, sessions }: Removed): string {
  return `removed ${counted(factors, 'factor')}, ended ${counted(sessions, 'session')}`;
}
