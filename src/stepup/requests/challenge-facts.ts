import { sql, type Queries, type Sql } from '../../platform/database.ts';
import { rowOf, rowsOf } from '../../platform/postgres/expressions.ts';
import { selectFactors, type Factor } from '../factors/factor-store.ts';
import { selectThrottle, type Throttle } from '../throttle.ts';

/** What it takes to ask for a factor, and to judge the answer. */
export interface ChallengeFacts {
  factors: Factor[];
  throttle: Throttle | null;
}

/** An expression, so that a statement which the request makes anyway can bring them along. */
export function challengeFactsOf(accountId: Sql): Sql {
  return sql`json_build_object('factors', ${rowsOf(selectFactors(accountId))},
                               'throttle', ${rowOf(selectThrottle(accountId))})`;
}

export async function readChallengeFacts(
  queries: Queries,
  accountId: string,
): Promise<ChallengeFacts> {
  const row = await queries.first<{ facts: ChallengeFacts }>(
    sql`SELECT ${challengeFactsOf(sql`${accountId}`)} AS facts`,
  );
  if (!row) throw new Error('a SELECT of one expression gave no row');
  return row.facts;
}
