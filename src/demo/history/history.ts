import { listConflict } from '../../accounts/identities/conflicts.ts';
import { catchUp } from '../../admin/console/counts/counting.ts';
import { createTally } from '../../admin/console/counts/tally.ts';
import { DAY, HOUR } from '../../platform/clock.ts';
import { connectDatabase, sql, type Queries } from '../../platform/database.ts';
import { createSealer } from '../../platform/keys/sealer.ts';
import { createLog } from '../../platform/log.ts';
import { newReference } from '../../platform/reference.ts';
import { everydayOf, lockOutOf, outageAt, type Happening } from './events.ts';
import { DAYS, madeUpPeople, storePeople, type Home, type MadeUp } from './people.ts';

/** Gives the console something to show: a home that has just broken, and someone locked out. */
export async function makeUpHistory(
  { databaseUrl, secret }: { databaseUrl: string; secret: string },
  homes: Home[],
  now = Date.now(),
): Promise<void> {
  const random = repeatableRandom();
  const people = madeUpPeople(homes, now, random);
  const [dana, twin, otherTwin] = people;
  const [, broken] = homes;
  if (!dana || !twin || !otherTwin || !broken) throw new Error('a history takes two homes');

  const database = connectDatabase(databaseUrl, createLog('warn'));
  try {
    await storePeople(database, createSealer(secret), people, now);
    await storeHappenings(database, [
      ...people.flatMap((person) => everydayOf(person, now, random)),
      ...outageAt(broken.key, now),
      ...lockOutOf(dana, now),
    ]);
    await database.run(sql`
      INSERT INTO throttles (account_id, failures_in_a_row, recent_failures, locked)
      VALUES (${dana.id}, 10, '[]', true)`);
    await listConflict(
      { transaction: database, actor: 'home', at: now - HOUR },
      { given: twin.id, other: otherTwin.id, reason: 'idle', kind: 'eppn', value: otherTwin.eppn },
    );
    await storeHeadcounts(database, people, now);
    await catchUp(database, now);
  } finally {
    await database.close();
  }
}

async function storeHappenings(queries: Queries, happenings: Happening[]): Promise<void> {
  const rows = happenings.map(({ at, detail, ...rest }) => ({
    ...rest,
    at: new Date(at),
    reference: newReference(),
    service: detail.service,
    detail: { ...detail, madeUp: true },
  }));
  await queries.run(sql`
    INSERT INTO audit (at, event, actor, account_id, reference, service, home, detail)
    SELECT at, event, 'user', account, reference, service, home, detail
    FROM json_to_recordset(${JSON.stringify(rows)}) AS made_up (
      at timestamptz, event text, account text, reference text, service text, home text, detail json)
    ORDER BY at`);
}

/** Those of earlier days, which the audit log cannot give. */
async function storeHeadcounts(queries: Queries, people: MadeUp[], now: number): Promise<void> {
  const tally = createTally();
  for (let at = now - (DAYS - 1) * DAY; at < now; at += DAY) {
    for (const { home, factor } of people) {
      const label = factor && factor.at < at ? 'enrolled' : 'not-enrolled';
      tally.add({ measure: 'people', label, homes: [home.key], at });
    }
  }
  await tally.store(queries);
}

/** Lehmer's generator, so that every demo tells the same story. */
function repeatableRandom(): () => number {
  let state = 20_260_504;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}
