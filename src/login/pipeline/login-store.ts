import { LOGIN_LIFETIME } from '../../accounts/lifetimes.ts';
import { empty, sql, UNFLUSHED, type Queries, type Sql } from '../../platform/database.ts';
import { milliseconds } from '../../platform/postgres/expressions.ts';
import { Problem } from '../../platform/problem.ts';
import type { HomeRequest } from '../records/home-organisation.ts';
import type { LoginRequest, Service } from '../records/login-request.ts';
import type { Login, Progress } from '../records/login.ts';

const COLUMNS = sql`
  id, browser, request, progress, ${milliseconds(sql`arrived_at`)} AS "arrivedAt", true AS stored`;

/** Version 0.1 stored `accountTask` under another key. */
export interface StoredLogin extends Login {
  request: LoginRequest & { errand?: LoginRequest['accountTask'] };
}

export function upToDate<Row extends StoredLogin>(row: Row): Row {
  const accountTask = row.request.errand;
  return accountTask ? { ...row, request: { ...row.request, accountTask } } : row;
}

export function selectLogin(id: string, now: number): Sql {
  return sql`SELECT ${COLUMNS} FROM logins WHERE id = ${id} AND expires_at > ${new Date(now)}`;
}

export async function findLogin(
  queries: Queries,
  id: string,
  now: number,
): Promise<Login | undefined> {
  const row = await queries.first<StoredLogin>(selectLogin(id, now));
  return row && upToDate(row);
}

/** Stores what is new in a login, and the one request to home that it now waits on, if any. */
export async function saveLogin(
  queries: Queries,
  login: Login,
  news: Progress,
  { homeRequest, alongside }: { homeRequest?: HomeRequest; alongside?: Sql } = {},
): Promise<void> {
  const saved = await queries.run(sql`
    ${alongside ? sql`WITH alongside AS (${alongside})` : empty}
    ${saveStatement(login, news, homeRequest)}`);
  if (saved === 0) throw new Problem('login-gone', 'the login was finished by another request');
}

/** Touches no row if the login is gone. Leave to enrol starts the login's time again. */
export function saveStatement(login: Login, news: Progress, homeRequest?: HomeRequest): Sql {
  const requestJson = homeRequest && JSON.stringify(homeRequest);
  const start = news.gate?.openedAt ?? news.heldProof?.heldSince ?? login.arrivedAt;
  const expiry = new Date(start + LOGIN_LIFETIME);
  return login.stored
    ? sql`
      UPDATE logins
      SET progress = ${progressWith(news)}, trip_id = ${homeRequest?.id}, trip = ${requestJson},
          expires_at = greatest(expires_at, ${expiry})
      WHERE id = ${login.id}`
    : sql`
      INSERT INTO logins (id, browser, request, progress, trip_id, trip, arrived_at, expires_at)
      VALUES (${login.id}, ${login.browser}, ${JSON.stringify(login.request)},
              ${JSON.stringify(news)}, ${homeRequest?.id}, ${requestJson},
              ${new Date(login.arrivedAt)}, ${expiry})
      RETURNING ${UNFLUSHED}`;
}

/** Merged in the database, so that two requests lose nothing of each other's. Undefined removes. */
function progressWith(news: Progress): Sql {
  const patch = JSON.stringify(news, (_key, value: unknown) => value ?? null);
  return sql`jsonb_strip_nulls(progress || ${patch}::jsonb)`;
}

/** A request to home that waits for its answer, with the browser and service of its login. */
export interface PendingRequest extends HomeRequest {
  browser: string;
  service: Service;
}

export async function findHomeRequest(
  queries: Queries,
  requestId: string,
  now: number,
): Promise<PendingRequest | undefined> {
  const row = await queries.first<{
    trip: HomeRequest;
    browser: string;
    request: LoginRequest;
  }>(sql`
    SELECT trip, browser, request FROM logins
    WHERE trip_id = ${requestId} AND expires_at > ${new Date(now)}`);
  return row && { ...row.trip, browser: row.browser, service: row.request.service };
}

/**
 * A request to home is answered once, and only in the browser that carried it. Returns its login,
 * with `homeRequest`.
 */
export function takingHomeRequest(requestId: Sql, browser: string | undefined, now: number): Sql {
  return sql`
    UPDATE logins SET trip_id = NULL
    WHERE trip_id = ${requestId} AND browser = ${browser} AND expires_at > ${new Date(now)}
    RETURNING ${COLUMNS}, trip AS "homeRequest"`;
}
