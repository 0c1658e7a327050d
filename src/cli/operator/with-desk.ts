import type { Command } from 'commander';
import type { Call } from '../../help-desk/parts.ts';
import type { Done, UserName } from '../../help-desk/with-user.ts';
import { knownClasses } from '../../login/records/levels.ts';
import { foreseeing } from '../../login/sessions/logout.ts';
import { createNotices } from '../../notices/notices.ts';
import { createSealer } from '../../platform/keys/sealer.ts';
import { configOf } from '../options/config-option.ts';
import { withDatabase, withExistingDatabase } from '../with-database.ts';
import { printJson, printLines } from '../terminal.ts';
import { backChannels } from './back-channels.ts';
import { homeListOf } from '../options/idp-option.ts';
import { operator } from './operator.ts';

export const USER_MEANING = "Stile's identifier or, with --idp, one from the home organisation";
export const NOTE_OPTION = [
  '--note <text>',
  'for the audit log: why, or how the caller was identified',
] as const;

/** These prepare for someone's first login, which may be before Stile's first start. */
const MAY_COME_FIRST = ['set-phone', 'activation-code'];

/** What a command has to say, to people and to programs. */
export interface Report {
  lines: string[];
  json: object;
}

/** The help desk, called by whoever runs this command. */
export function withDesk<Result>(
  command: Command,
  work: (call: Call) => Promise<Result>,
): Promise<Result> {
  const config = configOf(command);
  const open = MAY_COME_FIRST.includes(command.name()) ? withDatabase : withExistingDatabase;
  return open(config, (database, { secret, previousSecret }) => {
    const sealer = createSealer(secret, previousSecret);
    const clock = Date.now;
    return work({
      database,
      sealer,
      clock,
      scope: config.scope,
      admin: config.admin ?? { staff: [], tokens: [] },
      homes: homeListOf(config, database),
      notices: createNotices(config, clock),
      strictEnrolment: config.enrolment.strict,
      classes: knownClasses(config.phishingResistant),
      logout: { foresee: foreseeing({ database, clock }, backChannels(config, database, sealer)) },
      async resynchronise(operation, serial, codes) {
        const { resynchronise } = await import('../../stepup/factors/resync.ts');
        return resynchronise(operation, sealer, serial, codes);
      },
      async findService(name) {
        const { knownService } = await import('../explain/parties.ts');
        return knownService(config, database, name);
      },
      actor: operator(),
      note: command.opts<{ note?: string }>().note,
    });
  });
}

export async function report(
  command: Command,
  work: (call: Call) => Promise<Report>,
): Promise<void> {
  const { lines, json } = await withDesk(command, work);
  if (command.opts<{ json?: boolean }>().json) printJson(json);
  else printLines(lines);
}

/** The user that the command's first argument and `--idp` name. */
export function userOf(command: Command): UserName {
  return { name: command.args[0] ?? '', home: command.opts<{ idp?: string }>().idp };
}

export function reportOnUser<Result extends object>(
  command: Command,
  operation: (call: Call, user: UserName) => Promise<Done<Result>>,
  linesOf: (user: string, result: Result) => string[],
  jsonOf = (result: Result): object => result,
): Promise<void> {
  const named = userOf(command);
  return report(command, async (call) => {
    const { user, isNew, partial, result } = await operation(call, named);
    const lines = linesOf(user, result);
    if (isNew) {
      lines.push(
        `Nobody has logged in as ${named.name} yet, so check the spelling. The account waits for that login.`,
      );
    }
    if (partial) lines.push('Some services could not be told, and may keep sessions of their own.');
    return { lines, json: { user, ...jsonOf(result) } };
  });
}
