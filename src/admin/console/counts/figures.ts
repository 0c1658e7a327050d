import type { Reach } from '../../../accounts/search/reach.ts';
import { dayOf } from '../../../accounts/identities/visits.ts';
import { DAY } from '../../../platform/clock.ts';
import { sql, type Queries, type Sql } from '../../../platform/database.ts';
import { DAYS_SHOWN, type Measure } from './tally.ts';

export const DAYS_RANKED = 7;
const PARTIES_RANKED = 5;

export interface DayCount {
  day: number;
  label: string;
  count: number;
}

export interface Failing {
  /** A `homeKey`, or a service's name. */
  party: string;
  today: number;
  count: number;
  days: DayCount[];
  /** The most frequent first. */
  causes: { label: string; count: number; lastAt: number; lastReference: string | null }[];
}

export interface Figures {
  perDay(measure: Measure): Promise<DayCount[]>;
  /** The worst today come first. Without `parties`, only the worst few. */
  failing(measure: Measure, parties?: string[]): Promise<Failing[]>;
}

/** The counts of the people within a reach, and of nobody else. */
export function figuresOf(queries: Queries, reach: Reach, now: number): Figures {
  const today = new Date(dayOf(now));
  const counts = (measure: Measure, days: number): Sql => sql`
    daily_counts WHERE measure = ${measure} AND day > ${new Date(dayOf(now) - days * DAY)}
    AND ${reach ? sql`homes[1] = ANY (${reach}) AND homes <@ ${reach}` : sql`homes = '{}'`}`;

  return {
    perDay: (measure) =>
      queries.all(sql`
        SELECT day, label, sum(count)::bigint AS count FROM ${counts(measure, DAYS_SHOWN)}
        GROUP BY day, label ORDER BY day`),

    async failing(measure, parties) {
      const recent = counts(measure, DAYS_RANKED);
      const worst = await queries.all<Pick<Failing, 'party' | 'today' | 'count'>>(sql`
        SELECT party, coalesce(sum(count) FILTER (WHERE day = ${today}), 0)::bigint AS today,
               sum(count)::bigint AS count
        FROM ${recent} AND ${parties ? sql`party = ANY (${parties})` : sql`true`}
        GROUP BY party ORDER BY 2 DESC, 3 DESC, party LIMIT ${PARTIES_RANKED}`);
      const theirs = sql`${recent} AND party = ANY (${worst.map(({ party }) => party)})`;
      const days = await queries.all<DayCount & { party: string }>(sql`
        SELECT party, day, 'failed' AS label, sum(count)::bigint AS count
        FROM ${theirs} GROUP BY party, day`);
      const causes = await queries.all<Failing['causes'][number] & { party: string }>(sql`
        SELECT party, label, sum(count)::bigint AS count, max(last_at) AS "lastAt",
               (array_agg(last_reference ORDER BY last_at DESC))[1] AS "lastReference"
        FROM ${theirs} GROUP BY party, label ORDER BY 3 DESC, label`);
      return worst.map((one) => ({
        ...one,
        days: days.filter(({ party }) => party === one.party),
        causes: causes.filter(({ party }) => party === one.party),
      }));
    },
  };
}
