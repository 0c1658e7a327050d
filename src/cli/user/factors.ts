import type { Command } from 'commander';
import * as factors from '../../help-desk/operations/factors.ts';
import { configOf } from '../options/config-option.ts';
import { timeText } from '../../platform/text/time-text.ts';
import { removedText } from './account.ts';
import { reportOnUser } from '../operator/with-desk.ts';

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

export function confirmPasskey(command: Command): Promise<void> {
  return reportOnUser(
    command,
    (call, user) => factors.confirmPasskey(call, user, command.args[1] ?? ''),
    (user, { name, changed }) => [
      `The passkey ${JSON.stringify(name)} of ${user} ${changed ? 'waits no longer' : 'was not waiting'}.`,
    ],
  );
}

export function reset(command: Command): Promise<void> {
  const { strict } = configOf(command).enrolment;
  return reportOnUser(command, factors.reset, (user, { phone, identities, ...removed }) => [
    `Reset ${user}: ${removedText(removed)}.`,
    strict
      ? 'To unlock a new factor, use `stile user activation-code`. Strict enrolment takes no SMS now.'
      : phone === null
        ? 'To unlock a new factor, use `stile user activation-code` or `stile user set-phone`.'
        : `A code sent to ${phone} unlocks a new factor. If that phone is lost, use \`stile user set-phone\` now.`,
    ...(identities
      ? [
          `Its ${identities} identities stay, and MFA at any of their homes opens it. If someone else was in the account, check them with \`stile user show\`, then \`stile user unlink\` theirs and reset again.`,
        ]
      : []),
  ]);
}
