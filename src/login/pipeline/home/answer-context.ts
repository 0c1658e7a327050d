import {
  selectKnown,
  searchFor,
  type KnownIdentity,
  type Search,
} from '../../../accounts/identities/known.ts';
import { sql, UNFLUSHED, type Sql } from '../../../platform/database.ts';
import { rowOf, rowsOf } from '../../../platform/postgres/expressions.ts';
import { arrivalOf } from '../../homes/identity-rules.ts';
import type { HomeAnswer } from '../../records/home-login.ts';
import type { HomeRequest } from '../../records/home-organisation.ts';
import type { Session } from '../../records/session.ts';
import { accountColumns } from '../../sessions/session-store.ts';
import { selectFactorFacts, type FactorFacts } from '../factor-options.ts';
import { takingHomeRequest, type StoredLogin } from '../login-store.ts';
import type { LoginParts } from '../parts.ts';

/** What the statement below finds an answer's login and person by. */
export interface Lookup {
  requestId: string;
  search?: Search;
}

/** An identity that an answer may mean, with all that a session and the next step need of its account. */
export interface Candidate extends KnownIdentity, Pick<Session, 'imported' | 'suspended'> {
  factorFacts: FactorFacts;
}

export interface AnswerContext {
  /** Null unless its request to home still waited, and this browser began it. */
  login: (StoredLogin & { homeRequest: HomeRequest }) | null;
  /** Null for a ticket that version 0.1 gave out. */
  lookup: Lookup | null;
  candidates: Candidate[];
}

export function lookupFor(
  { homes, clock }: LoginParts,
  requestId: string,
  answer: HomeAnswer,
): Lookup {
  if (answer.kind !== 'login') return { requestId };
  const home = homes.all().find(answer.login.home);
  return { requestId, search: home && searchFor(arrivalOf(home, answer.login, clock())) };
}

/**
 * Uses a request to home up, and reads who may have come back. `delivery` is WITH queries that end
 * in one of that name, with a `lookup`. The row has its columns too; there is none if it has none.
 */
export function answerContextStatement(
  delivery: Sql,
  browser: string | undefined,
  now: number,
): Sql {
  const requestId = sql`(SELECT lookup ->> 'requestId' FROM delivery)`;
  const accountId = sql`known."accountId"`;
  const candidates = sql`
    SELECT known.*, ${accountColumns(accountId)},
           ${rowOf(selectFactorFacts(accountId, now))} AS "factorFacts"
    FROM (${selectKnown(sql`delivery.lookup -> 'search'`)}) AS known`;
  return sql`
    WITH ${delivery}, taken AS (${takingHomeRequest(requestId, browser, now)})
    SELECT delivery.*, (SELECT to_json(taken) FROM taken) AS login,
           ${rowsOf(candidates)} AS candidates, ${UNFLUSHED}
    FROM delivery`;
}
