import { sql, type Database, type Queries } from '../../platform/database.ts';
import { rankedIdentifiers, type Origin } from '../identifiers.ts';
import type { Operation } from '../operation.ts';
import type { HomeRules } from './arrival.ts';
import { listConflict } from './conflicts.ts';

// Version 0.1 stored every value of `identifyBy` under the one kind 'named'. Only the configuration
// can say which attribute that was, so this part of the upgrade is not in a migration.

const BATCH = 5000;
/** For a home that has no `identifyBy` any more. No login has this kind. */
const FORGOTTEN: Origin = { kind: 'named:' };

interface Held {
  value: string;
  identityId: string;
}

/** The `homeKey`s that still have such identifiers. */
export async function homesWithNamedIdentifiers(queries: Queries): Promise<string[]> {
  const rows = await queries.all<{ home: string }>(sql`
    SELECT DISTINCT home FROM identifiers WHERE kind = 'named'`);
  return rows.map(({ home }) => home);
}

/** Gives them the kind of today's attribute, for good. Can be cut short, and run on every replica. */
export async function adoptNamedIdentifiers(
  database: Database,
  home: HomeRules,
  now: number,
): Promise<void> {
  for (const key of [home.key, ...home.formerKeys]) {
    while (
      await database.run(
        sql`SELECT FROM identifiers WHERE home = ${key} AND kind = 'named' ORDER BY value LIMIT 1`,
      )
    ) {
      await database.transaction((transaction) =>
        adoptBatch({ transaction, actor: 'home', at: now }, key, home),
      );
    }
  }
}

async function adoptBatch(operation: Operation, key: string, home: HomeRules): Promise<void> {
  const { transaction } = operation;
  const origin = home.identifyBy ?? FORGOTTEN;
  const { kind, source } = origin;
  await transaction.run(sql`SELECT pg_advisory_xact_lock(hashtext(${`named ${key}`}))`);
  const named = await transaction.all<Held>(sql`
    DELETE FROM identifiers WHERE ctid = ANY (array(
      SELECT ctid FROM identifiers WHERE home = ${key} AND kind = 'named'
      ORDER BY value LIMIT ${BATCH}))
    RETURNING value, identity_id AS "identityId"`);
  const adopted = named.flatMap(({ value, identityId }) =>
    rankedIdentifiers([{ ...origin, value }], home.ids).map(({ value }) => ({ value, identityId })),
  );

  // Someone may have a second account from before `identifyBy`. The one in use keeps the name.
  const earlier = await transaction.all<Held>(sql`
    SELECT value, identity_id AS "identityId"
    FROM unnest(${adopted.map(({ value }) => value)}::text[]) AS name,
         LATERAL (SELECT value, identity_id FROM identifiers
                  WHERE home = ${key} AND value = name AND kind = ${kind} LIMIT 1) AS held`);
  const holders = new Map(adopted.map(({ value, identityId }) => [value, identityId]));
  await transaction.run(sql`
    INSERT INTO identifiers (home, kind, source, value, identity_id)
    SELECT ${key}, ${kind}, ${source}, *
    FROM unnest(${[...holders.keys()]}::text[], ${[...holders.values()]}::text[])
    ON CONFLICT (home, value, kind) DO UPDATE SET identity_id = excluded.identity_id`);

  for (const { value, identityId: other } of [...earlier, ...adopted]) {
    const given = holders.get(value) ?? other;
    if (given === other) continue;
    await listConflict(operation, { given, other, kind, value, reason: 'upgrade' });
  }
}
