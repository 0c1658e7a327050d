import { InvalidArgumentError, type Command } from 'commander';
import { z } from 'zod';
import { auditJson } from '../../help-desk/json.ts';
import { referenceIn, searchAudit, type AuditFilter } from '../../help-desk/operations/audit.ts';
import { DAY, HOUR, MINUTE } from '../../platform/clock.ts';
import { auditLines } from '../reports/audit-lines.ts';
import { IDP_OPTION } from '../options/idp-option.ts';
import { USER_MEANING, withDesk } from '../operator/with-desk.ts';
import { printJson, printLines } from '../terminal.ts';

interface AuditOptions extends Omit<AuditFilter, 'user'> {
  idp?: string;
  json?: boolean;
}

export function addAuditCommand(program: Command): void {
  program
    .command('audit')
    .description('show what happened, and why: logins, error pages and changes')
    .argument('[user]', USER_MEANING)
    .option(...IDP_OPTION)
    .option('--reference <reference>', 'only the request behind an error page', parseReference)
    .option('--service <name>', 'only logins to this service, named as in the log')
    .option('--home <name>', 'only this home organisation, named as for --idp')
    .option('--event <event>', 'only this kind of row, such as login, problem or reset')
    .option(
      '--since <time>',
      'only from a date (2026-05-01), a time, or an age (30m, 12h, 7d)',
      parseTime,
    )
    .option('--until <time>', 'only before a date, a time or an age', parseTime)
    .option('--limit <number>', 'the most rows, of which the latest are shown', parseLimit, 50)
    .option('--cursor <number>', 'go on where an earlier answer ended', parseCursor)
    .option('--json', 'print JSON')
    .action(showAudit);
}

async function showAudit(
  user: string | undefined,
  options: AuditOptions,
  command: Command,
): Promise<void> {
  if (user === undefined && options.idp !== undefined) command.error('error: --idp needs a user');
  await withDesk(command, async (call) => {
    const named = user === undefined ? undefined : { name: user, home: options.idp };
    const { rows, next } = await searchAudit(call, { ...options, user: named });
    const oldestFirst = rows.toReversed();
    if (options.json) printJson(oldestFirst.map((row) => auditJson(row, call.scope)));
    else printLines(oldestFirst.flatMap((row) => auditLines(row, call.scope)));

    if (next !== undefined) {
      console.error(
        `These are the latest ${options.limit}; --limit shows more, and --cursor ${next} those before.`,
      );
    }
    if (rows.length === 0 && !options.json) console.error('Nothing in the audit log matches.');
  });
}

function parseReference(given: string): string {
  const reference = referenceIn(given);
  if (reference !== undefined) return reference;
  throw new InvalidArgumentError('It must be ten letters and digits, such as 7KQ2M-X9TDA.');
}

const UNITS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY };
const isoTime = z.union([z.iso.date(), z.iso.datetime({ offset: true, local: true })]);

function parseTime(given: string): number {
  const [, amount, unit = ''] = /^(\d{1,5})([mhd])$/.exec(given) ?? [];
  const length = UNITS[unit];
  if (length !== undefined) return Date.now() - Number(amount) * length;
  // Like the output, a time without a zone is in UTC.
  if (isoTime.safeParse(given).success) return Date.parse(given.replace(/T[\d:.]+$/, '$&Z'));
  throw new InvalidArgumentError(
    'It must be like 2026-05-01, 2026-05-01T09:30 (UTC), 30m, 12h or 7d.',
  );
}

function parseLimit(given: string): number {
  if (/^[1-9]\d{0,5}$/.test(given)) return Number(given);
  throw new InvalidArgumentError('It must be a whole number from 1 to 999999.');
}

function parseCursor(given: string): number {
  if (/^[1-9]\d{0,14}$/.test(given)) return Number(given);
  throw new InvalidArgumentError('It must be a number that `stile audit` gave.');
}
