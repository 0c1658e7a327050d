import { dayOf } from '../../../accounts/identities/visits.ts';
import { HOUR } from '../../../platform/clock.ts';
import { sql, type Database, type Queries } from '../../../platform/database.ts';
import { movePosition, positionOf } from './position.ts';
import { createTally } from './tally.ts';

const BATCH = 10_000;

interface Group {
  homes: string[];
  enrolled: boolean;
  count: number;
  /** The last account of the whole batch. */
  last: string;
}

/** Once an hour, on one replica: how many people there are, with and without a factor. */
export async function countPeople(database: Database, now: number): Promise<void> {
  const from = await positionOf(database, 'people');
  const to = Math.floor(now / HOUR);
  if (from >= to || !(await movePosition(database, 'people', { from, to }, now))) return;

  const tally = createTally();
  for (let groups = await groupsAfter(database, ''); groups[0];) {
    for (const { homes, enrolled, count } of groups) {
      const label = enrolled ? 'enrolled' : 'not-enrolled';
      tally.add({ measure: 'people', label, homes, count, at: now });
    }
    groups = await groupsAfter(database, groups[0].last);
  }
  await database.transaction(async (transaction) => {
    await transaction.run(sql`
      DELETE FROM daily_counts WHERE measure = 'people' AND day = ${new Date(dayOf(now))}`);
    await tally.store(transaction);
  });
}

function groupsAfter(queries: Queries, accountId: string): Promise<Group[]> {
  return queries.all(sql`
    SELECT homes, enrolled, count(*) AS count, max(max(id)) OVER () AS last
    FROM (SELECT id,
                 array(SELECT DISTINCT home FROM identities
                       WHERE account_id = accounts.id ORDER BY home) AS homes,
                 (SELECT count(*) > 0 FROM factors WHERE account_id = accounts.id) AS enrolled
          FROM accounts WHERE id > ${accountId} ORDER BY id LIMIT ${BATCH}) AS batch
    GROUP BY homes, enrolled`);
}
