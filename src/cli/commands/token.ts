import type { Command } from 'commander';
import * as tokens from '../../help-desk/operations/tokens.ts';
import { IDP_OPTION } from '../options/idp-option.ts';
import { NOTE_OPTION, report, reportOnUser, USER_MEANING } from '../operator/with-desk.ts';
import { counted } from '../terminal.ts';

export function addTokenCommand(program: Command): void {
  const token = program.command('token').description('look after imported hardware tokens');
  const add = (name: string, description: string): Command =>
    token.command(name).description(description).option('--json', 'print JSON');

  add('stock', 'list the serials of the tokens that have no owner').action(listStock);
  add('assign', "make a token from the stock a user's factor")
    .argument('<user>', USER_MEANING)
    .argument('<serial>')
    .option(...IDP_OPTION)
    .option(...NOTE_OPTION)
    .action(assign);
  add('resync', 'bring back a token whose clock has drifted')
    .argument('<serial>')
    .argument('<code>', 'a code that the token shows')
    .argument('<next-code>', 'the one that it shows next')
    .option(...NOTE_OPTION)
    .action(resync);
  add('forget', 'drop a token that is in stock or was removed, so that it can be imported anew')
    .argument('<serial>')
    .option(...NOTE_OPTION)
    .action(forget);
}

function listStock(_options: object, command: Command): Promise<void> {
  return report(command, async (call) => {
    const serials = await tokens.listStock(call);
    return {
      lines: [...serials, `${counted(serials.length, 'token')} in stock.`],
      json: { serials },
    };
  });
}

function assign(_user: string, serial: string, _options: object, command: Command): Promise<void> {
  return reportOnUser(
    command,
    (call, user) => tokens.assignToken(call, user, serial),
    (user) => [`The token ${serial} is now a factor of ${user}.`],
  );
}

function resync(
  serial: string,
  code: string,
  nextCode: string,
  _options: object,
  command: Command,
): Promise<void> {
  return report(command, async (call) => {
    const { driftSeconds: seconds } = await tokens.resyncToken(call, serial, [code, nextCode]);
    const clock = `${counted(Math.abs(seconds), 'second')} ${seconds < 0 ? 'behind' : 'ahead'}`;
    return {
      lines: [`The clock of ${serial} is ${clock}. Its next code will work.`],
      json: { serial, driftSeconds: seconds },
    };
  });
}

function forget(serial: string, _options: object, command: Command): Promise<void> {
  return report(command, async (call) => {
    await tokens.forgetToken(call, serial);
    return { lines: [`Forgot the token ${serial}.`], json: { serial } };
  });
}
