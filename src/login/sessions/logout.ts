import type { Response } from 'express';
import { importedIdentifiersOf } from '../../accounts/at-services/imported-identifiers.ts';
import { audit } from '../../accounts/audit/audit.ts';
import type { Notices } from '../../notices/notices.ts';
import { DAY } from '../../platform/clock.ts';
import { sql, type Queries, type Sql } from '../../platform/database.ts';
import type { Platform } from '../../platform/platform.ts';
import type { Service } from '../records/login-request.ts';
import type { Participant, ServiceSide } from '../records/outcome.ts';
import type { Person } from '../records/session.ts';
import type { Sessions } from './session-store.ts';
import type { Sides } from '../records/sides.ts';

/** For how long a browser that stays open is known to have logged out. */
const REMEMBERED_FOR = 30 * DAY;

type ServiceName = Pick<Service, 'protocol' | 'id'>;

interface SessionName extends Person {
  sessionId: string;
}

export interface LogoutResult {
  /** Whether some service of the session, other than the one that asked, could not be told. */
  partial: boolean;
}

/** Tells the services of sessions that have ended. Call it once their end is committed. */
export type Farewell = () => Promise<LogoutResult>;

/** Ends sessions for both protocols, and tells the services that can be told. */
export interface Logout {
  /** The account and session of this browser, if it has a session. */
  current(res: Response): Promise<SessionName | undefined>;
  /** The same, for the session that a service knows by this index. */
  byIndex(sessionIndex: string, service: ServiceName): Promise<SessionName | undefined>;
  /** `alreadyKnows` is a service that need not be told. */
  end(sessionId: string, alreadyKnows?: ServiceName): Promise<LogoutResult>;
  /** Also ends offline access. */
  everywhere(accountId: string, language?: string): Promise<LogoutResult>;
  /** For a transaction that is about to delete an account or an identity, and its sessions with it. */
  foresee(
    transaction: Queries,
    of: { accountId: string; identityId?: never } | { identityId: string; accountId?: never },
  ): Promise<Farewell>;
  /** A logout that finds no session to end must stop passive logins all the same. */
  withoutSession(res: Response): void;
}

export function createLogout(
  { database, clock, notices }: Platform & { notices: Notices },
  sessions: Sessions,
  sides: Sides,
): Logout {
  async function endSessions(
    transaction: Queries,
    which: Sql,
    event: string,
  ): Promise<Participant[]> {
    const ended = await transaction.all<{ accountId: string; participants: Participant[] }>(sql`
        WITH ended AS (
          DELETE FROM sessions WHERE ${which} RETURNING id, account_id, token_hash
        ), remembered AS (
          INSERT INTO logouts (token_hash, expires_at)
          SELECT token_hash, ${new Date(clock() + REMEMBERED_FOR)} FROM ended
        )
        SELECT account_id AS "accountId", array(
          SELECT json_build_object('protocol', protocol, 'serviceId', service_id,
                                   'subject', subject, 'sessionIndex', session_index)
          FROM participants WHERE session_id = ended.id) AS participants
        FROM ended`);
    const accountId = ended[0]?.accountId;
    if (accountId) {
      await audit(transaction, { at: clock(), event, actor: 'user', accountId, detail: {} });
    }
    return ended.flatMap(({ participants }) => participants);
  }

  const tell = (participants: Participant[]): Promise<LogoutResult> =>
    tellAll(sides.services, participants);

  return {
    async current(res) {
      const session = await sessions.ofBrowser(res);
      if (!session) return undefined;
      return { accountId: session.accountId, imported: session.imported, sessionId: session.id };
    },
    byIndex: (sessionIndex, { protocol, id }) =>
      database.first<SessionName>(sql`
        SELECT account_id AS "accountId", session_id AS "sessionId",
               ${importedIdentifiersOf(sql`sessions.account_id`)} AS imported
        FROM participants JOIN sessions ON sessions.id = session_id
        WHERE session_index = ${sessionIndex} AND protocol = ${protocol} AND service_id = ${id}`),
    async end(sessionId, alreadyKnows) {
      const participants = await database.transaction((transaction) =>
        endSessions(transaction, sql`id = ${sessionId}`, 'logout'),
      );
      return tell(
        participants.filter(
          ({ protocol, serviceId }) =>
            protocol !== alreadyKnows?.protocol || serviceId !== alreadyKnows.id,
        ),
      );
    },
    async everywhere(accountId, language) {
      const { participants, watch } = await database.transaction(async (transaction) => {
        const watch = notices.watch(transaction, language);
        await watch.before(accountId);
        const ofAccount = sql`account_id = ${accountId}`;
        const participants = await endSessions(transaction, ofAccount, 'logout-everywhere');
        await watch.store();
        return { participants, watch };
      });
      for (const side of sides.services.values()) await side.revokeAll?.(accountId);
      await watch.send();
      return tell(participants);
    },
    foresee: foreseeing({ database, clock }, sides.services),
    withoutSession: (res) => sessions.markLoggedOut(res),
  };
}

type Listeners = ReadonlyMap<string, Pick<ServiceSide, 'tellOfLogout'>>;

/** Apart from the rest, since a command has no browser. */
export function foreseeing(
  { database, clock }: Pick<Platform, 'database' | 'clock'>,
  services: Listeners,
): Logout['foresee'] {
  return async (transaction, { accountId, identityId }) => {
    const which = sql`account_id = ${accountId} OR identity_id = ${identityId}`;
    const ending = await transaction.all<{ hash: string }>(sql`
      SELECT token_hash AS hash FROM sessions WHERE ${which} FOR UPDATE`);
    // A session that has gone on through another identity stays, but its earlier tokens do not.
    const participants = await transaction.all<Participant>(sql`
      SELECT protocol, service_id AS "serviceId", subject, session_index AS "sessionIndex"
      FROM participants WHERE session_index = ANY (array(
        SELECT session_index FROM participants JOIN sessions ON id = session_id WHERE ${which}
        UNION SELECT sid FROM oidc_records WHERE ${which}))`);
    return async () => {
      await database.run(sql`
        INSERT INTO logouts (token_hash, expires_at)
        SELECT unnest(${ending.map(({ hash }) => hash)}::text[]), ${new Date(clock() + REMEMBERED_FOR)}
        ON CONFLICT DO NOTHING`);
      return tellAll(services, participants);
    };
  };
}

async function tellAll(services: Listeners, participants: Participant[]): Promise<LogoutResult> {
  const told = await Promise.all(
    participants.map(async (participant) =>
      services.get(participant.protocol)?.tellOfLogout?.(participant),
    ),
  );
  return { partial: !told.every(Boolean) };
}
