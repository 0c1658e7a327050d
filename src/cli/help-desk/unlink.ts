import type { Command } from 'commander';
import { identitiesNamed } from '../../accounts/help-desk/find-accounts.ts';
import { keysOf, type HomeRules } from '../../accounts/identities/arrival.ts';
import { identitiesOf, type Identity } from '../../accounts/identities/list.ts';
import { unlinkIdentity } from '../../accounts/identities/unlink.ts';
import type { Queries } from '../../platform/database.ts';
import { counted, printable } from '../terminal.ts';
import { existingAccount, userNameIn } from './user-argument.ts';
import { identityJson } from './user-report.ts';
import { withOperation } from './with-operation.ts';

const REFUSALS = {
  unknown: 'The account has no such identity. `stile user show` lists those that it has.',
  last: "That is the account's last way in. To remove the account, use `stile user delete`.",
};

export function unlink(
  user: string,
  options: { identity?: string },
  command: Command,
): Promise<void> {
  const name = userNameIn(user);
  return withOperation(command, async (operation, { home, scope }) => {
    const { transaction } = operation;
    const accountId = await existingAccount(transaction, home, name, scope);
    const identityId = options.identity ?? onlyOne(await meant(transaction, accountId, home, name));
    const result = await unlinkIdentity(operation, accountId, identityId);
    if ('refused' in result) throw new Error(REFUSALS[result.refused]);

    const { identity, sessions } = result;
    return {
      lines: [
        `Removed the identity at ${identity.home} from ${accountId}@${scope}, and ended ${counted(sessions, 'session')}.`,
        'Its next login makes a new account.',
      ],
      json: { user: `${accountId}@${scope}`, identity: identityJson(identity), sessions },
    };
  });
}

/** Those that have this name at the home, or else all that the account has there. */
async function meant(
  queries: Queries,
  accountId: string,
  home: HomeRules | undefined,
  name: string,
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
  if (!identity) throw new Error(REFUSALS.unknown);
  if (!another) return identity.id;
  const choices = identities.map(({ id, home, identifiers }) =>
    printable([id, home, ...identifiers.map(({ value }) => value)].join('  ')),
  );
  throw new Error(['Name one of these identities with --identity:', ...choices].join('\n  '));
}
