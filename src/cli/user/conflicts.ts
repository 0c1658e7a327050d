import { InvalidArgumentError, type Command } from 'commander';
import type { Conflict } from '../../accounts/identities/conflicts.ts';
import { conflictJson } from '../../help-desk/json.ts';
import { dismissConflict, listConflicts } from '../../help-desk/operations/conflicts.ts';
import { timeText } from '../../platform/text/time-text.ts';
import { report } from '../operator/with-desk.ts';

const WHY: Record<Conflict['reason'], string> = {
  'two-accounts': 'still points to',
  idle: 'had lain idle at',
  upgrade: 'was, before identifyBy, at',
};
const ADVICE =
  'One person: `stile user merge USER --into USER`. Two people: `stile user conflicts --dismiss NUMBER`.';

export function conflicts({ dismiss }: { dismiss?: number }, command: Command): Promise<void> {
  return report(command, async (call) => {
    if (dismiss !== undefined) {
      await dismissConflict(call, dismiss);
      const line = `Dismissed conflict ${dismiss}. Its identifier now finds only the account that logins were given.`;
      return { lines: [line], json: { dismissed: dismiss } };
    }

    const { scope } = call;
    const open = await listConflicts(call);
    const lines = open.flatMap((conflict) => linesOf(conflict, scope));
    return {
      lines: open.length > 0 ? [...lines, ADVICE] : ['No conflict is open.'],
      json: open.map((conflict) => conflictJson(conflict, scope)),
    };
  });
}

function linesOf(conflict: Conflict, scope: string): string[] {
  const { id, createdAt, home, accountId, otherAccountId, kind, value, reason } = conflict;
  return [
    `Conflict ${id}  ${timeText(createdAt)}  ${home}`,
    `  logins are given ${accountId}@${scope}`,
    `  ${JSON.stringify(value)} (${kind}) ${WHY[reason]} ${otherAccountId}@${scope}`,
  ];
}

export function parseConflictNumber(given: string): number {
  if (/^[1-9]\d{0,14}$/.test(given)) return Number(given);
  throw new InvalidArgumentError('It must be a number that `stile user conflicts` lists.');
}
