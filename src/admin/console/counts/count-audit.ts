import { SECOND } from '../../../platform/clock.ts';
import { sql, type Database, type Queries } from '../../../platform/database.ts';
import { causeOf, checkOf, isFault, keyIn, wayOf } from './outcomes.ts';
import { movePosition, positionOf } from './position.ts';
import { COUNTS_KEPT, createTally, type Counted } from './tally.ts';

/** Few enough that no login waits long behind them. */
const BATCH = 2000;
/** A row can be committed after one with a higher ID, but a request's is not as late as this. */
export const SETTLING = 30 * SECOND;

interface Row {
  id: number;
  at: number;
  event: string;
  actor: string;
  reference: string | null;
  service: string | null;
  home: string | null;
  /** Of the person, if there is one. */
  homes: string[];
  detail: Record<string, unknown>;
}

/** Counts the next rows of the audit log, each exactly once. False if there were none. */
export async function countAudit(database: Database, now: number): Promise<boolean> {
  const from = await positionOf(database, 'audit');
  const next = await rowsAfter(database, from || (await startOfCharts(database, now)));
  const unsettled = next.findIndex(({ at }) => Math.abs(now - at) < SETTLING);
  const rows = unsettled < 0 ? next : next.slice(0, unsettled);
  const last = rows.at(-1);
  if (!last) return false;

  const tally = createTally();
  for (const counted of rows.flatMap(countsOf)) tally.add(counted);
  return database.transaction(async (transaction) => {
    const isFirst = await movePosition(transaction, 'audit', { from, to: last.id }, now);
    if (isFirst) await tally.store(transaction);
    return isFirst;
  });
}

/** The first count passes over what is too old to be shown. */
async function startOfCharts(queries: Queries, now: number): Promise<number> {
  const old = await queries.first<{ id: number }>(sql`
    SELECT id FROM audit WHERE at < ${new Date(now - COUNTS_KEPT)} ORDER BY at DESC LIMIT 1`);
  return old?.id ?? 0;
}

function rowsAfter(queries: Queries, id: number): Promise<Row[]> {
  return queries.all(sql`
    SELECT id, at, event, actor, reference, service, home, detail,
           array(SELECT DISTINCT home FROM identities
                 WHERE account_id = audit.account_id ORDER BY home) AS homes
    FROM audit WHERE id > ${id} ORDER BY id LIMIT ${BATCH}`);
}

function countsOf(row: Row): Counted[] {
  const { at, reference, event, actor, home, service, detail } = row;
  const homes = row.homes.length > 0 || home === null ? row.homes : [home];
  const shared = { at, reference, homes };

  const way = wayOf(row);
  if (way) return [{ ...shared, measure: 'logins', label: way }];
  if (event === 'factor-added' && actor === 'user') {
    return [{ ...shared, measure: 'factors', label: keyIn(detail.kind) ?? '' }];
  }
  const cause = causeOf(row);
  if (cause === undefined || !isFault(cause)) return [];
  const failure = { ...shared, label: checkOf(row) ?? cause };
  const counts: Counted[] = [];
  if (home !== null) counts.push({ ...failure, measure: 'home-failures', party: home });
  if (service !== null) counts.push({ ...failure, measure: 'service-failures', party: service });
  return counts;
}
