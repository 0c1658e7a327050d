import { audit } from '../accounts/audit/audit.ts';
import { circumstances } from '../accounts/audit/failures.ts';
import { DAY, HOUR, SECOND } from '../platform/clock.ts';
import { sql, type Queries, type Sql } from '../platform/database.ts';
import { isFault, type Fault } from './fault.ts';

const FREE_FAILURES = 5;
const FIRST_WAIT = 30 * SECOND;
const LONGEST_WAIT = HOUR;
const FAILURES_THAT_LOCK = 100;
const MEMORY = 30 * DAY;

export interface Throttle {
  inARow: number;
  recent: number[];
  locked: boolean;
  /** The apps that a lock still holds for, now that a newer one has lifted it. */
  lockedFactors: string[];
}

const UNTHROTTLED: Throttle = { inARow: 0, recent: [], locked: false, lockedFactors: [] };

/** What keeps this account from trying a six-digit code now, if anything does. */
export async function currentBlock(
  queries: Queries,
  accountId: string,
  now: number,
): Promise<Fault | undefined> {
  return blockOf(await throttleOf(queries, accountId), now);
}

/**
 * Lets `check` judge a six-digit code, and counts a wrong one. The account must be locked, and
 * `throttle` read since.
 */
export async function throttled<Success extends object>(
  transaction: Queries,
  accountId: string,
  throttle: Throttle | null,
  now: number,
  check: (lockedFactors: string[]) => Promise<Success | Fault>,
): Promise<Success | Fault> {
  const before = throttle ?? UNTHROTTLED;
  const block = blockOf(before, now);
  if (block) return block;

  const result = await check(before.lockedFactors);
  if (!isFault(result)) {
    if (before.inARow > 0) await store(transaction, accountId, { ...before, inARow: 0 });
    return result;
  }
  // A right code that comes too late is no guess.
  if (result.fault === 'code-used') return result;

  const recent = [...before.recent.filter((at) => now - at < MEMORY), now];
  const after = {
    ...before,
    inARow: before.inARow + 1,
    recent,
    locked: recent.length >= FAILURES_THAT_LOCK,
  };
  await store(transaction, accountId, after);
  const event = after.locked ? 'locked' : 'wrong-code';
  const detail = { inARow: after.inARow, ...circumstances() };
  await audit(transaction, { at: now, event, actor: 'user', accountId, detail });
  return blockOf(after, now) ?? result;
}

/**
 * Nobody has guessed at a new app, so it must work. It ends a wait, as any right code does. A lock
 * stays on the `older` apps, and short of a lock the failures go on counting towards one.
 */
export async function admitNewApp(
  transaction: Queries,
  accountId: string,
  older: string[],
): Promise<void> {
  const before = await throttleOf(transaction, accountId);
  if (before.locked) {
    await store(transaction, accountId, {
      inARow: 0,
      recent: [],
      locked: false,
      lockedFactors: older,
    });
  } else if (before.inARow > 0) {
    await store(transaction, accountId, { ...before, inARow: 0 });
  }
}

export function blockOf(throttle: Throttle | null, now: number): Fault | undefined {
  const { inARow, recent, locked } = throttle ?? UNTHROTTLED;
  if (locked) return { fault: 'locked' };
  if (inARow < FREE_FAILURES) return undefined;
  const pause = Math.min(FIRST_WAIT * 2 ** (inARow - FREE_FAILURES), LONGEST_WAIT);
  const wait = (recent.at(-1) ?? 0) + pause - now;
  return wait > 0 ? { fault: 'wait', wait } : undefined;
}

export function selectThrottle(accountId: Sql): Sql {
  return sql`
    SELECT failures_in_a_row AS "inARow", recent_failures AS recent, locked,
           locked_factors AS "lockedFactors"
    FROM throttles WHERE account_id = ${accountId}`;
}

export async function throttleOf(queries: Queries, accountId: string): Promise<Throttle> {
  return (await queries.first<Throttle>(selectThrottle(sql`${accountId}`))) ?? UNTHROTTLED;
}

async function store(queries: Queries, accountId: string, throttle: Throttle): Promise<void> {
  await queries.run(sql`
    INSERT INTO throttles (account_id, failures_in_a_row, recent_failures, locked, locked_factors)
    VALUES (${accountId}, ${throttle.inARow}, ${JSON.stringify(throttle.recent)}, ${throttle.locked},
            ${JSON.stringify(throttle.lockedFactors)})
    ON CONFLICT (account_id) DO UPDATE
    SET failures_in_a_row = excluded.failures_in_a_row,
        recent_failures = excluded.recent_failures, locked = excluded.locked,
        locked_factors = excluded.locked_factors`);
}
