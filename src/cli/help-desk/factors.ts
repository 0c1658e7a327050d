import type { Command } from 'commander';
import * as factors from '../../help-desk/operations/factors.ts';
import { timeText } from '../terminal.ts';
import { removedText } from './account.ts';
import { reportOnUser } from './with-desk.ts';

export function activationCode(command: Command): Promise<void> {
  return reportOnUser(
    command,
    factors.activationCode,
    (user, { code, expiresAt }) => [
      code,
      `It works once, for ${user}, until ${timeText(expiresAt)}.`,
    ],
    ({ code, expiresAt }) => ({ code, expiresAt: timeText(expiresAt) }),
  );
}

export function unlock(command: Command): Promise<void> {
  return reportOnUser(command, factors.unlock, (user, { changed }) => [
    `${user} ${changed ? 'can try codes again' : 'had no wrong codes to forget'}.`,
  ]);
}

export function removeFactor(command: Command): Promise<void> {
  return reportOnUser(
    command,
    (call, user) => factors.removeFactor(call, user, command.args[1] ?? ''),
    (user, { kind, name }) => [`Removed the ${kind} ${JSON.stringify(name)} from ${user}.`],
  );
}

export function reset(command: Command): Promise<void> {
  return reportOnUser(command, factors.reset, (user, { phone, ...removed }) => [
    `Reset ${user}: ${removedText(removed)}.`,
    phone === null
      ? 'To unlock a new factor, use `stile user activation-code` or `stile user set-phone`.'
      : `A code sent to ${phone} unlocks a new factor. If that phone is lost, use \`stile user set-phone\` now.`,
  ]);
}
