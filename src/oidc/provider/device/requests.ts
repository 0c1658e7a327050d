import { hashWrittenCode } from '../../../accounts/values/codes.ts';
import type { LoginRequest } from '../../../login/records/login-request.ts';
import { HOUR, SECOND } from '../../../platform/clock.ts';
import { sql, UNFLUSHED, type Queries, type Sql } from '../../../platform/database.ts';
import { hashToken } from '../../../platform/tokens.ts';
import { LIFETIMES } from '../tokens/lifetimes.ts';
import type { Fault } from '../authorization/return-address.ts';

/** At first, and again on top for each poll that comes too soon (RFC 8628, 3.5). */
export const POLL_INTERVAL = 5 * SECOND;
/** A poll that was sent in time may arrive a little closer to the last. */
const POLL_JITTER = SECOND;
/** So long a device is told that its code has expired, and then that it is unknown. */
const REMEMBERED = HOUR;

/** It is stored with the login, and so must not be enough to fetch the tokens. */
export const deviceRequestIdOf = hashToken;

const hashOf = (userCode: string): string => hashWrittenCode('device', userCode);
const isOpen = (now: number): Sql => sql`NOT decided AND ends_at > ${new Date(now)}`;

export interface DeviceRequest {
  id: string;
  request: LoginRequest;
}

export async function saveDeviceRequest(
  queries: Queries,
  { id, userCode, request }: DeviceRequest & { userCode: string },
  now: number,
): Promise<void> {
  const endsAt = new Date(now + LIFETIMES.userCode);
  const forgottenAt = new Date(now + LIFETIMES.deviceCode + REMEMBERED);
  await queries.run(sql`
    INSERT INTO device_requests (id, user_code_hash, client_id, request, poll_interval, ends_at, expires_at)
    VALUES (${id}, ${hashOf(userCode)}, ${request.service.id}, ${JSON.stringify(request)},
            ${POLL_INTERVAL}, ${endsAt}, ${forgottenAt})`);
}

/** The first browser to enter a code keeps it: from then on it works in no other. */
export function claimUserCode(
  queries: Queries,
  userCode: string,
  browser: string,
  now: number,
): Promise<DeviceRequest | undefined> {
  const longer = sql`${LIFETIMES.deviceCode - LIFETIMES.userCode} * interval '1 millisecond'`;
  return queries.first(sql`
    UPDATE device_requests
    SET browser = ${browser},
        ends_at = CASE WHEN browser IS NULL THEN ends_at + ${longer} ELSE ends_at END
    WHERE user_code_hash = ${hashOf(userCode)} AND coalesce(browser = ${browser}, true)
      AND ${isOpen(now)}
    RETURNING id, request`);
}

/** Without a fault it is approved. Gives the end of the request, or none if it is over already. */
export async function decideDeviceRequest(
  queries: Queries,
  id: string,
  fault: Fault | undefined,
  now: number,
): Promise<number | undefined> {
  // The page will say that it is done, so the device must have time for one more poll.
  const row = await queries.first<{ endsAt: number }>(sql`
    UPDATE device_requests
    SET decided = true, fault = ${fault && JSON.stringify(fault)},
        ends_at = greatest(ends_at, ${new Date(now + LIFETIMES.code)})
    WHERE id = ${id} AND ${isOpen(now)} RETURNING ends_at AS "endsAt"`);
  return row?.endsAt;
}

interface Poll {
  expired: boolean;
  decided: boolean;
  fault: Fault | null;
  tooSoon: boolean;
}

export function notePoll(
  queries: Queries,
  id: string,
  clientId: string | undefined,
  now: number,
): Promise<Poll | undefined> {
  const tooSoon = sql`coalesce(
    polled_at + poll_interval * interval '1 millisecond' > ${new Date(now + POLL_JITTER)}, false)`;
  return queries.first(sql`
    UPDATE device_requests
    SET polled_at = ${new Date(now)}, too_soon = ${tooSoon},
        poll_interval = poll_interval + CASE WHEN ${tooSoon} THEN ${POLL_INTERVAL} ELSE 0 END
    WHERE id = ${id} AND client_id = ${clientId}
    RETURNING ends_at <= ${new Date(now)} AS expired, decided, fault, too_soon AS "tooSoon",
              ${UNFLUSHED}`);
}
