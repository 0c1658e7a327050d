import { MINUTE } from '../../platform/clock.ts';

/** Of one kind, or of one account, so that a flood of one failure does not crowd out the others. */
const ALIKE_PER_MINUTE = 60;
const ANONYMOUS_PER_MINUTE = 300;

/** Says whether a failure still gets an audit row, and counts it if so. */
export type AuditBudget = (now: number, kind: string, accountId: string | undefined) => boolean;

/** Anyone can cause a failure, so only so many reach the audit log. The log has them all. */
export function createAuditBudget(): AuditBudget {
  const spent = new Map<string, number>();
  let minute = 0;
  let anonymous = 0;

  return (now, kind, accountId) => {
    if (Math.floor(now / MINUTE) !== minute) {
      minute = Math.floor(now / MINUTE);
      anonymous = 0;
      spent.clear();
    }
    const alike = spent.get(accountId ?? kind) ?? 0;
    if (alike >= ALIKE_PER_MINUTE) return false;
    if (accountId === undefined && ++anonymous > ANONYMOUS_PER_MINUTE) return false;
    spent.set(accountId ?? kind, alike + 1);
    return true;
  };
}
