import { HOUR } from '../../platform/clock.ts';
import { sql, UNFLUSHED, type Queries, type Sql } from '../../platform/database.ts';
import { Problem } from '../../platform/problem.ts';
import type { HomeRequest } from '../records/home-organisation.ts';
import type { Login, Progress } from '../records/login.ts';

/** Long enough to install an app, or to ring the help desk. */
const LIFETIME = HOUR;

const COLUMNS = sql`id, browser, request, progress, arrived_at AS "arrivedAt", true AS stored`;

export function findLogin(queries: Queries, id: string, now: number): Promise<Login | undefined> {
  return queries.first<Login>(sql`
    SELECT ${COLUMNS} FROM logins WHERE id = ${id} AND expires_at > ${new Date(now)}`);
}

/** Stores what is new in a login, and the one request to home that it now waits on, if any. */
export async function saveLogin(
  queries: Queries,
  login: Login,
  news: Progress,
  homeRequest?: HomeRequest,
): Promise<void> {
  const requestJson = homeRequest && JSON.stringify(homeRequest);
  const saved = await queries.run(
    login.stored
      ? sql`
        UPDATE logins SET progress = ${progressWith(news)}, trip_id = ${homeRequest?.id}, trip = ${requestJson}
        WHERE id = ${login.id}`
      : sql`
        INSERT INTO logins (id, browser, request, progress, trip_id, trip, arrived_at, expires_at)
        VALUES (${login.id}, ${login.browser}, ${JSON.stringify(login.request)},
                ${JSON.stringify(news)}, ${homeRequest?.id}, ${requestJson},
                ${new Date(login.arrivedAt)}, ${new Date(login.arrivedAt + LIFETIME)})
        RETURNING ${UNFLUSHED}`,
  );
  if (saved === 0) throw new Problem('login-gone', 'the login was finished by another request');
}

/** Merged in the database, so that two requests lose nothing of each other's. Undefined removes. */
function progressWith(news: Progress): Sql {
  const patch = JSON.stringify(news, (_key, value: unknown) => value ?? null);
  return sql`jsonb_strip_nulls(progress || ${patch}::jsonb)`;
}

export function findHomeRequest(
  queries: Queries,
  requestId: string,
  now: number,
): Promise<{ homeRequest: HomeRequest; browser: string } | undefined> {
  return queries.first(sql`
    SELECT trip AS "homeRequest", browser FROM logins
    WHERE trip_id = ${requestId} AND expires_at > ${new Date(now)}`);
}

/** A request to home is answered once, and only in the browser that carried it. */
export function takeHomeRequest(
  queries: Queries,
  requestId: string,
  browser: string | undefined,
  now: number,
): Promise<(Login & { homeRequest: HomeRequest }) | undefined> {
  return queries.first(sql`
    UPDATE logins SET trip_id = NULL
    WHERE trip_id = ${requestId} AND browser = ${browser} AND expires_at > ${new Date(now)}
    RETURNING ${COLUMNS}, trip AS "homeRequest", ${UNFLUSHED}`);
}
