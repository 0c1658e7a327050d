import type { Command } from 'commander';
import { identityJson } from '../../help-desk/json.ts';
import * as identities from '../../help-desk/operations/identities.ts';
import { counted } from '../terminal.ts';
import { reportOnUser } from '../operator/with-desk.ts';

interface MergeOptions {
  idp?: string;
  into: string;
  intoIdp?: string;
}

export function merge(command: Command): Promise<void> {
  const options = command.opts<MergeOptions>();
  const into = { name: options.into, home: options.intoIdp ?? options.idp };
  return reportOnUser(
    command,
    (call, user) => identities.merge(call, user, into),
    (user, effects) => {
      const { merged, factors, sessions } = effects;
      const homes = effects.identities === 1 ? '1 identity' : `${effects.identities} identities`;
      return [
        `Merged ${merged} into ${user}: moved ${homes} and ${counted(factors, 'factor')}, ended ${counted(sessions, 'session')}.`,
        `Services now know this person only as ${user}.`,
        effects.recoveryCodes > 0 &&
          "The first account's recovery codes are void. The user can make new ones at /account.",
        effects.importedIdentifiers > 0 &&
          "The first account's imported identifiers were not kept.",
        effects.losesPhone && "The first account's phone was not kept.",
      ].filter((line) => line !== false);
    },
  );
}

export function unlink(command: Command): Promise<void> {
  const options = command.opts<{ identity?: string }>();
  return reportOnUser(
    command,
    (call, user) => identities.unlink(call, user, options.identity),
    (user, { identity, sessions }) => [
      `Removed the identity at ${identity.home} from ${user}, and ended ${counted(sessions, 'session')}.`,
      'Its next login makes a new account.',
    ],
    ({ identity, sessions }) => ({ identity: identityJson(identity), sessions }),
  );
}
