import type { Command } from 'commander';
import * as account from '../user/account.ts';
import { conflicts, parseConflictNumber } from '../user/conflicts.ts';
import { countryOption } from '../options/country-option.ts';
import * as factors from '../user/factors.ts';
import { find } from '../user/find.ts';
import { merge, unlink } from '../user/identities.ts';
import { IDP_OPTION } from '../options/idp-option.ts';
import { freeSubject } from '../user/subjects.ts';
import { NOTE_OPTION, USER_MEANING } from '../operator/with-desk.ts';

type Run = (command: Command) => Promise<void>;

export function addUserCommand(program: Command): void {
  const user = program.command('user').description("look after one person's account");

  function look(name: string, description: string, run: Run): Command {
    const command = user
      .command(name)
      .description(description)
      .argument('<user>', USER_MEANING)
      .option(...IDP_OPTION)
      .option('--json', 'print JSON');
    return command.action(() => run(command));
  }
  const add = (name: string, description: string, run: Run): Command =>
    look(name, description, run).option(...NOTE_OPTION);

  user
    .command('find')
    .description("find people by name, address, identifier, token serial or an error's reference")
    .argument('<text...>')
    .option('--json', 'print JSON')
    .action(find);
  look('show', 'show identifiers, phone, factors and locks', account.show);
  add('export', 'print all that Stile holds of the person, as JSON', account.exportData);
  add(
    'set-phone',
    'set the trusted number, whose SMS code unlocks the first factor',
    account.setPhone,
  )
    .argument('[phone...]', 'the number, such as +420601123456 or +420 601 123 456')
    .addOption(countryOption())
    .option('--remove', 'leave the user without a number');
  add(
    'activation-code',
    'make a code that unlocks the first factor without a phone',
    factors.activationCode,
  );
  add('unlock', 'forget wrong codes, and so end a wait or a lock', factors.unlock);
  add('remove-factor', 'remove one of several factors', factors.removeFactor).argument(
    '<factor>',
    'its ID, as `show` lists it',
  );
  add(
    'confirm-passkey',
    'let a new passkey count as phishing-resistant without its wait',
    factors.confirmPasskey,
  ).argument('<factor>', 'its ID, as `show` lists it');
  add('log-out', 'end all sessions and tokens', account.logOut);
  add('suspend', 'stop logins, sessions and tokens, and destroy nothing', account.suspend);
  add('resume', 'undo a suspension', account.resume);
  add('reset', 'remove all factors and codes, and end sessions and tokens', factors.reset);
  add('delete', 'remove the account for good, and end its sessions and tokens', account.deleteUser);
  add('merge', "make one account of two that are the same person's", merge)
    .requiredOption('--into <user>', 'the account that stays, with its identifiers at services')
    .option('--into-idp <name>', 'the home organisation of that user, if it is not --idp');
  add(
    'unlink',
    'remove one home organisation, and end the sessions and tokens that came through it',
    unlink,
  ).option('--identity <id>', 'which identity, as `show` lists it, if --idp does not tell');
  user
    .command('free-subject')
    .description('let another account have an address or user name at one service')
    .argument('<value>', 'the address or user name')
    .requiredOption('--service <name>', 'its name in the configuration, entity ID or client ID')
    .option(...NOTE_OPTION)
    .option('--json', 'print JSON')
    .action(freeSubject);
  user
    .command('conflicts')
    .description('list the pairs of accounts that may be one person')
    .option('--dismiss <number>', 'close one, because they are two people', parseConflictNumber)
    .option(...NOTE_OPTION)
    .option('--json', 'print JSON')
    .action(conflicts);
}
