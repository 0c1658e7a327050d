import { auditStatement } from '../accounts/audit/audit.ts';
import { DAY, MINUTE, SECOND } from '../platform/clock.ts';
import { empty, sql, type Queries } from '../platform/database.ts';
import type { ChannelName, Notice } from './notice.ts';

/** Longer than any one attempt, so that only a replica that died loses its hold. */
const LEASE = 3 * MINUTE;
const FIRST_PAUSE = 5 * SECOND;
const LONGEST_PAUSE = 10 * MINUTE;
/** Outlasts an outage over the holidays. */
export const GIVE_UP_AFTER = 14 * DAY;

export type NewNotice = Omit<Notice, 'id' | 'attempts'>;

export async function enqueue(transaction: Queries, notices: NewNotice[]): Promise<number[]> {
  if (notices.length === 0) return [];
  const rows = notices.map(
    ({ channel, recipient, language, accountId, event, actorKind, reference, at }) => ({
      ...{ channel, recipient, language, accountId, event, actorKind, reference },
      at: new Date(at),
      expiresAt: new Date(at + 2 * GIVE_UP_AFTER),
    }),
  );
  const stored = await transaction.all<{ id: number }>(sql`
    INSERT INTO notices (channel, recipient, language, account_id, event, actor_kind, reference,
                         at, expires_at)
    SELECT * FROM json_to_recordset(${JSON.stringify(rows)}) AS given (
      channel text, recipient text, language text, "accountId" text, event text, "actorKind" text,
      reference text, at timestamptz, "expiresAt" timestamptz)
    RETURNING id`);
  return stored.map(({ id }) => id);
}

/** Takes the next notice that is due. No other replica gets it until the lease ends. */
export function lease(
  queries: Queries,
  channel: ChannelName,
  now: number,
  among?: number[],
): Promise<Notice | undefined> {
  return queries.first<Notice>(sql`
    UPDATE notices SET attempts = attempts + 1, due_at = ${new Date(now + LEASE)}
    WHERE id = (SELECT id FROM notices
                WHERE channel = ${channel} AND due_at <= ${new Date(now)}
                  ${among ? sql`AND id = ANY (${among})` : empty}
                ORDER BY due_at, id LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING id, channel, recipient, language, account_id AS "accountId", event,
              actor_kind AS "actorKind", reference, at, attempts`);
}

export async function remove(queries: Queries, { id }: Notice): Promise<void> {
  await queries.run(sql`DELETE FROM notices WHERE id = ${id}`);
}

export async function postpone(queries: Queries, notice: Notice, now: number): Promise<void> {
  const pause = Math.min(FIRST_PAUSE * 2 ** (notice.attempts - 1), LONGEST_PAUSE);
  await queries.run(sql`
    UPDATE notices SET due_at = ${new Date(now + pause)} WHERE id = ${notice.id}`);
}

/** Leaves a row in the audit log, so that the help desk can see that the user was not told. */
export async function giveUp(
  queries: Queries,
  { id, accountId, channel, event }: Notice,
  cause: string,
  at: number,
): Promise<void> {
  const detail = { channel, of: event, cause };
  await queries.run(sql`
    WITH dropped AS (DELETE FROM notices WHERE id = ${id} RETURNING id)
    ${auditStatement({ at, event: 'notice-not-sent', actor: 'stile', accountId, detail })}
    FROM dropped`);
}

/** Whether a later notice waits that says the same to the same recipient. */
export async function isRepeatedLater(queries: Queries, notice: Notice): Promise<boolean> {
  const { id, channel, recipient, event, actorKind } = notice;
  const later = await queries.run(sql`
    SELECT FROM notices
    WHERE id > ${id} AND (channel, recipient, event, actor_kind)
                       = (${channel}, ${recipient}, ${event}, ${actorKind}) LIMIT 1`);
  return later > 0;
}

export interface Backlog {
  channel: ChannelName;
  count: number;
  oldestAt: number;
  nextDueAt: number;
}

/** Only the channels that have one. */
export function backlogs(queries: Queries): Promise<Backlog[]> {
  return queries.all<Backlog>(sql`
    SELECT channel, count(*), min(at) AS "oldestAt", min(due_at) AS "nextDueAt"
    FROM notices GROUP BY channel`);
}
