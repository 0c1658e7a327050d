import { InvalidArgumentError, type Command } from 'commander';
import { z } from 'zod';
import { searchAudit, type AuditQuery, type AuditRow } from '../accounts/help-desk/audit-search.ts';
import { cleanCell } from '../accounts/cells.ts';
import type { Config } from '../config/schema.ts';
import { DAY, HOUR, MINUTE } from '../platform/clock.ts';
import type { Database } from '../platform/database.ts';
import { configOf } from './config-option.ts';
import { homeNamed, IDP_OPTION } from './help-desk/idp-option.ts';
import { accountIdIn, accountNamed, noAccount, USER_MEANING } from './help-desk/user-argument.ts';
import { withExistingDatabase } from './storage.ts';
import { printJson, printLines, timeText } from './terminal.ts';

interface AuditOptions extends AuditQuery {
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
    .option(
      '--since <time>',
      'only from a date (2026-05-01), a time, or an age (30m, 12h, 7d)',
      parseSince,
    )
    .option('--limit <number>', 'the most rows, of which the latest are shown', parseLimit, 50)
    .option('--json', 'print JSON')
    .action(showAudit);
}

async function showAudit(
  user: string | undefined,
  options: AuditOptions,
  command: Command,
): Promise<void> {
  if (user === undefined && options.idp !== undefined) command.error('error: --idp needs a user');
  const config = configOf(command);
  const { rows, more } = await withExistingDatabase(config, async (database) => {
    const accountId =
      user === undefined
        ? undefined
        : await accountOf(config, database, cleanCell(user), options.idp);
    return searchAudit(database, { ...options, accountId });
  });

  const shown = rows.map(({ at, accountId, ...row }) => ({
    at: timeText(at),
    user: accountId === null ? null : `${accountId}@${config.scope}`,
    ...row,
  }));
  if (options.json) printJson(shown);
  else printLines(shown.flatMap(linesOf));
  if (more) console.error(`These are the latest ${options.limit}; --limit shows more.`);
  if (rows.length === 0 && !options.json) console.error('Nothing in the audit log matches.');
}

/** Stile's identifier needs no account: the rows of a deleted one remain. */
async function accountOf(
  config: Config,
  database: Database,
  user: string,
  idp?: string,
): Promise<string> {
  if (idp === undefined) return accountIdIn(database, user, config.scope);
  const home = await homeNamed(config, database, idp);
  const accountId = await accountNamed(database, home, user, config.scope);
  if (accountId === undefined) throw noAccount(user);
  return accountId;
}

type ShownRow = Omit<AuditRow, 'at' | 'accountId'> & { at: string; user: string | null };

function linesOf({ at, event, user, actor, reference, detail }: ShownRow): string[] {
  const heading = [at, event, user, `by ${actor}`, reference && `ref ${reference}`];
  const facts = Object.entries(detail).map(([name, value]) => `${name}=${factText(value)}`);
  return [
    heading.filter(Boolean).join('  '),
    ...(facts.length > 0 ? [`  ${facts.join(' ')}`] : []),
  ];
}

/** Quoted unless it is one plain word, so that no value can pose as further facts. */
function factText(value: unknown): string {
  return typeof value === 'string' && /^[\w:/.@-]+$/.test(value) ? value : JSON.stringify(value);
}

function parseReference(given: string): string {
  const letters = given.toUpperCase().replace(/[\s\p{Pd}]/gu, '');
  if (/^[A-Z\d]{10}$/.test(letters)) return `${letters.slice(0, 5)}-${letters.slice(5)}`;
  throw new InvalidArgumentError('It must be ten letters and digits, such as 7KQ2M-X9TDA.');
}

const UNITS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY };
const isoTime = z.union([z.iso.date(), z.iso.datetime({ offset: true, local: true })]);

function parseSince(given: string): number {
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
