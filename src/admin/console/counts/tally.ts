import { createHash } from 'node:crypto';
import { dayOf } from '../../../accounts/identities/visits.ts';
import { DAY } from '../../../platform/clock.ts';
import { sql, type Queries } from '../../../platform/database.ts';

export const DAYS_SHOWN = 30;
export const COUNTS_KEPT = (DAYS_SHOWN + 1) * DAY;

export type Measure = 'logins' | 'factors' | 'people' | 'home-failures' | 'service-failures';

export interface Counted {
  measure: Measure;
  party?: string;
  label: string;
  /** Every home of the person, in order. Without any, only those who reach everyone see it. */
  homes: string[];
  at: number;
  reference?: string | null;
  count?: number;
}

export interface Tally {
  add(counted: Counted): void;
  /** Adds to what is stored. */
  store(queries: Queries): Promise<void>;
}

export function createTally(): Tally {
  const rows = new Map<string, Required<Counted>>();

  function addFor(homes: string[], counted: Counted): void {
    const { measure, party = '', label, at, reference = null, count = 1 } = counted;
    const key = JSON.stringify([homes, measure, party, label, dayOf(at)]);
    const sum = count + (rows.get(key)?.count ?? 0);
    rows.set(key, { homes, measure, party, label, at, reference, count: sum });
  }

  return {
    add(counted) {
      addFor([], counted);
      if (counted.homes.length > 0) addFor(counted.homes, counted);
    },
    async store(queries) {
      const given = [...rows].map(([key, row]) => ({
        ...row,
        id: createHash('sha256').update(key).digest('base64url'),
        at: new Date(row.at),
        day: new Date(dayOf(row.at)),
        expiry: new Date(dayOf(row.at) + COUNTS_KEPT),
      }));
      await queries.run(sql`
        INSERT INTO daily_counts AS stored
          (id, homes, measure, party, label, day, count, last_at, last_reference, expires_at)
        SELECT * FROM json_to_recordset(${JSON.stringify(given)}) AS given (
          id text, homes text[], measure text, party text, label text, day timestamptz,
          count bigint, at timestamptz, reference text, expiry timestamptz)
        ON CONFLICT (id) DO UPDATE SET count = stored.count + excluded.count,
          last_at = excluded.last_at, last_reference = excluded.last_reference`);
    },
  };
}
