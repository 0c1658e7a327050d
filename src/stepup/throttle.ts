import { audit } from '../accounts/audit.ts';
import { DAY, HOUR, SECOND } from '../platform/clock.ts';
import { sql, type Queries } from '../platform/database.ts';
import { isFault, type Fault } from './fault.ts';

const FREE_FAILURES = 5;
const FIRST_WAIT = 30 * SECOND;
const LONGEST_WAIT = HOUR;
const FAILURES_THAT_LOCK = 100;
const MEMORY = 30 * DAY;

interface Throttle {
  inARow: number;
  recent: number[];
  locked: boolean;
}

/** What keeps this account from trying a six-digit code now, if anything does. */
export async function currentBlock(
  queries: Queries,
  accountId: string,
  now: number,
): Promise<Fault | undefined> {
  return blockOf(await throttleOf(queries, accountId), now);
}

/** Lets `check` judge a six-digit code, and counts a wrong one. The account must be locked. */
export async function throttled<Success extends object>(
  transaction: Queries,
  accountId: string,
  now: number,
  check: () => Promise<Success | Fault>,
): Promise<Success | Fault> {
  const before = await throttleOf(transaction, accountId);
  const block = blockOf(before, now);
  if (block) return block;

  const result = await check();
  if (!isFault(result)) {
    if (before.inARow > 0) await store(transaction, accountId, { ...before, inARow: 0 });
    return result;
  }
  // A right code that comes too late is no guess.
  if (result.fault === 'code-used') return result;

  const recent = [...before.recent.filter((at) => now - at < MEMORY), now];
  const after = { inARow: before.inARow + 1, recent, locked: recent.length >= FAILURES_THAT_LOCK };
  await store(transaction, accountId, after);
  const event = after.locked ? 'locked' : 'wrong-code';
  const detail = { inARow: after.inARow };
  await audit(transaction, { at: now, event, actor: 'user', accountId, detail });
  return blockOf(after, now) ?? result;
}

function blockOf({ inARow, recent, locked }: Throttle, now: number): Fault | undefined {
  if (locked) return { fault: 'locked' };
  if (inARow < FREE_FAILURES) return undefined;
  const pause = Math.min(FIRST_WAIT * 2 ** (inARow - FREE_FAILURES), LONGEST_WAIT);
  const wait = (recent.at(-1) ?? 0) + pause - now;
  return wait > 0 ? { fault: 'wait', wait } : undefined;
}

async function throttleOf(queries: Queries, accountId: string): Promise<Throttle> {
  const throttle = await queries.first<Throttle>(sql`
    SELECT failures_in_a_row AS "inARow", recent_failures AS recent, locked
    FROM throttles WHERE account_id = ${accountId}`);
  return throttle ?? { inARow: 0, recent: [], locked: false };
}

async function store(queries: Queries, accountId: string, throttle: Throttle): Promise<void> {
  await queries.run(sql`
    INSERT INTO throttles (account_id, failures_in_a_row, recent_failures, locked)
    VALUES (${accountId}, ${throttle.inARow}, ${JSON.stringify(throttle.recent)}, ${throttle.locked})
    ON CONFLICT (account_id) DO UPDATE
    SET failures_in_a_row = excluded.failures_in_a_row,
        recent_failures = excluded.recent_failures, locked = excluded.locked`);
}
