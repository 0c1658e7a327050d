import type { Command } from 'commander';
import type { Removed } from '../../accounts/changes.ts';
import type { CountryCode } from '../../accounts/values/phone-number.ts';
import * as account from '../../help-desk/operations/account.ts';
import { exportUser } from '../../help-desk/operations/export.ts';
import { counted, printJson } from '../terminal.ts';
import { overviewReport } from '../reports/user-report.ts';
import { report, reportOnUser, userOf, withDesk } from '../operator/with-desk.ts';

export function show(command: Command): Promise<void> {
  return report(command, async (call) => {
    const { user, result } = await account.show(call, userOf(command));
    const { lines, json } = overviewReport({ identifier: user, scope: call.scope }, result);
    return { lines, json: { user, ...json } };
  });
}

export async function exportData(command: Command): Promise<void> {
  const { user, result } = await withDesk(command, (call) => exportUser(call, userOf(command)));
  printJson({ user, ...result });
}

export function setPhone(command: Command): Promise<void> {
  const { country, remove = false } = command.opts<{ country?: CountryCode; remove?: boolean }>();
  // A number typed with spaces and no quotes arrives in groups.
  const groups = command.args.slice(1);
  if (remove === groups.length > 0) command.error('error: give either a phone or --remove');
  return reportOnUser(
    command,
    (call, user) => account.setPhone(call, user, remove ? null : groups.join(' '), country),
    (user, { phone, changed }) => [
      `${user} ${changed ? 'now' : 'already'} has ${phone === null ? 'no phone' : `the phone ${phone}`}.`,
    ],
  );
}

export function suspend(command: Command): Promise<void> {
  return reportOnUser(command, account.suspend, (user, { changed }) => [
    `${user} is ${changed ? 'now' : 'already'} suspended. \`stile user resume\` undoes that.`,
    'Services keep their own sessions. `stile user log-out` tells those that can be told.',
  ]);
}

export function resume(command: Command): Promise<void> {
  return reportOnUser(command, account.resume, (user, { changed }) => [
    `${user} ${changed ? 'can log in again' : 'was not suspended'}.`,
  ]);
}

export function logOut(command: Command): Promise<void> {
  return reportOnUser(command, account.logOut, (user, { sessions }) => [
    `Ended ${counted(sessions, 'session')} of ${user}, and all their tokens.`,
  ]);
}

export function deleteUser(command: Command): Promise<void> {
  return reportOnUser(command, account.deleteUser, (user, removed) => [
    `Deleted ${user}: ${removedText(removed)}.`,
  ]);
}

export function removedText({ factors, sessions }: Removed): string {
  return `removed ${counted(factors, 'factor')}, ended ${counted(sessions, 'session')}`;
}
