import type { Command } from 'commander';
import { assignToken, forgetToken, serialsInStock } from '../accounts/import/stock.ts';
import { IDP_OPTION } from './help-desk/idp-option.ts';
import { USER_MEANING } from './help-desk/user-argument.ts';
import { withOperation } from './help-desk/with-operation.ts';
import { withUser } from './help-desk/with-user.ts';
import { counted } from './terminal.ts';

export function addTokenCommand(program: Command): void {
  const token = program.command('token').description('look after imported hardware tokens');
  const add = (name: string, description: string): Command =>
    token.command(name).description(description).option('--json', 'print JSON');

  add('stock', 'list the serials of the tokens that have no owner').action(listStock);
  add('assign', "make a token from the stock a user's factor")
    .argument('<user>', USER_MEANING)
    .argument('<serial>')
    .option(...IDP_OPTION)
    .action(assign);
  add('resync', 'bring back a token whose clock has drifted')
    .argument('<serial>')
    .argument('<code>', 'a code that the token shows')
    .argument('<next-code>', 'the one that it shows next')
    .action(resync);
  add('forget', 'drop a token that is in stock or was removed, so that it can be imported anew')
    .argument('<serial>')
    .action(forget);
}

function listStock(_options: object, command: Command): Promise<void> {
  return withOperation(command, async ({ transaction }) => {
    const serials = await serialsInStock(transaction);
    return {
      lines: [...serials, `${counted(serials.length, 'token')} in stock.`],
      json: { serials },
    };
  });
}

function assign(_user: string, serial: string, _options: object, command: Command): Promise<void> {
  return withUser(command, 'expect', async (operation, { accountId, identifier, sealer }) => {
    await assignToken(operation, sealer, serial, accountId);
    return { lines: [`The token ${serial} is now a factor of ${identifier}.`], json: { serial } };
  });
}

async function resync(
  serial: string,
  code: string,
  nextCode: string,
  _options: object,
  command: Command,
): Promise<void> {
  const { resynchronise } = await import('../stepup/factors/resync.ts');
  return withOperation(command, async (operation, { sealer }) => {
    const seconds = await resynchronise(operation, sealer, serial, [code, nextCode]);
    const clock = `${counted(Math.abs(seconds), 'second')} ${seconds < 0 ? 'behind' : 'ahead'}`;
    return {
      lines: [`The clock of ${serial} is ${clock}. Its next code will work.`],
      json: { serial, driftSeconds: seconds },
    };
  });
}

function forget(serial: string, _options: object, command: Command): Promise<void> {
  return withOperation(command, async (operation) => {
    await forgetToken(operation, serial);
    return { lines: [`Forgot the token ${serial}.`], json: { serial } };
  });
}
