import type { AuditRow } from '../../accounts/audit/audit-search.ts';
import { timeText } from '../../platform/text/time-text.ts';

export function auditLines(row: AuditRow, scope: string): string[] {
  const { at, event, accountId, actor, reference, detail, note } = row;
  const user = accountId && `${accountId}@${scope}`;
  const heading = [timeText(at), event, user, `by ${actor}`, reference && `ref ${reference}`];
  const facts = Object.entries({ ...detail, ...(note !== null && { note }) }).map(
    ([name, value]) => `${name}=${factText(value)}`,
  );
  return [
    heading.filter(Boolean).join('  '),
    ...(facts.length > 0 ? [`  ${facts.join(' ')}`] : []),
  ];
}

/** Quoted unless it is one plain word, so that no value can pose as further facts. */
function factText(value: unknown): string {
  return typeof value === 'string' && /^[\w:/.@-]+$/.test(value) ? value : JSON.stringify(value);
}
