import type { Command } from 'commander';
import { mergeAccounts } from '../../accounts/identities/merge.ts';
import { counted } from '../terminal.ts';
import { existingAccount, userNameIn } from './user-argument.ts';
import { withOperation } from './with-operation.ts';

export function merge(user: string, options: { into: string }, command: Command): Promise<void> {
  return withOperation(command, async (operation, { home, intoHome = home, scope, sealer }) => {
    const { transaction } = operation;
    const from = await existingAccount(transaction, home, userNameIn(user), scope);
    const into = await existingAccount(transaction, intoHome, userNameIn(options.into), scope);
    const effects = await mergeAccounts(operation, sealer, { from, into });

    const { identities, factors, sessions, recoveryCodes, losesPhone } = effects;
    const homes = identities === 1 ? '1 identity' : `${identities} identities`;
    const lines = [
      `Merged ${from}@${scope} into ${into}@${scope}: moved ${homes} and ${counted(factors, 'factor')}, ended ${counted(sessions, 'session')}.`,
      `Services now know this person only as ${into}@${scope}.`,
    ];
    if (recoveryCodes > 0) {
      lines.push(
        "The first account's recovery codes are void. The user can make new ones at /account.",
      );
    }
    if (effects.importedIdentifiers > 0) {
      lines.push("The first account's imported identifiers were not kept.");
    }
    if (losesPhone) lines.push("The first account's phone was not kept.");
    return { lines, json: { user: `${into}@${scope}`, merged: `${from}@${scope}`, ...effects } };
  });
}
