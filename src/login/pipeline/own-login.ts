import type { Request, Response } from 'express';
import { empty, sql, type Sql } from '../../platform/database.ts';
import { rowOf } from '../../platform/postgres/expressions.ts';
import { Problem } from '../../platform/problem.ts';
import { isToken } from '../../platform/tokens.ts';
import { selectFactorFacts, type FactorFacts } from './factor-options.ts';
import { findLogin, selectLogin, upToDate, type StoredLogin } from './login-store.ts';
import type { Login } from '../records/login.ts';
import type { Session } from '../records/session.ts';
import type { SessionRow } from '../sessions/session-store.ts';
import type { LoginParts } from './parts.ts';

/** For `also`: the account of the login's session. */
export const SESSIONS_ACCOUNT = sql`session."accountId"`;

const gone = (): Problem => new Problem('login-gone', 'the login is finished or has expired');

/** The login that a route's `:login` names, if it still waits and this browser began it. */
export async function ownLogin(parts: LoginParts, req: Request, res: Response): Promise<Login> {
  const login = await findLogin(parts.database, loginIdOf(req), parts.clock());
  if (!login) throw gone();
  admit(parts, res, login);
  return login;
}

interface Row<Also> {
  login: StoredLogin;
  session: SessionRow | null;
  factorFacts: FactorFacts | null;
  also: Also;
}

/**
 * The same in one statement with its session, the facts for `decide`, and the expression `also`.
 * `writes` are further WITH queries, which find the login, if it is this browser's, in `own`.
 */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- It names what the SQL gives.
export async function ownLoginAndSession<Also>(
  parts: LoginParts,
  res: Response,
  { also, writes }: { also: Sql; writes?: Sql },
): Promise<{ login: Login; session?: Session; factorFacts?: FactorFacts; also: Also }> {
  const { database, clock, browsers, sessions } = parts;
  const [id, now] = [loginIdOf(res.req), clock()];
  const own = sql`SELECT * FROM login WHERE browser = ${browsers.recognise(res.req)}`;
  const row = await database.first<Row<Also>>(sql`
    WITH login AS (${selectLogin(id, now)}) ${writes ? sql`, own AS (${own}), ${writes}` : empty}
    SELECT to_json(login) AS login, to_json(session) AS session, ${also} AS also,
           ${rowOf(selectFactorFacts(SESSIONS_ACCOUNT, now))} AS "factorFacts"
    FROM login LEFT JOIN (${sessions.select(res, id)}) AS session ON true`);
  if (!row) throw gone();
  const login = upToDate(row.login);
  admit(parts, res, login);
  const session = row.session ? await sessions.fromRow(row.session, login) : undefined;
  return { login, session, factorFacts: row.factorFacts ?? undefined, also: row.also };
}

export function loginIdOf({ params: { login } }: Request): string {
  if (!isToken(login)) throw gone();
  return login;
}

function admit({ browsers, pages }: LoginParts, res: Response, login: Login): void {
  if (login.browser !== browsers.recognise(res.req)) {
    throw new Problem('other-browser', 'the login was begun in another browser');
  }
  pages.preferLanguages(res, login.request.languages);
}
