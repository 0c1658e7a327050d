import { setTimeout as sleep } from 'node:timers/promises';
import { sql, type Database, type Queries } from '../../platform/database.ts';
import { Problem } from '../../platform/problem.ts';
import { expectPeople, identitiesNamed, newcomer } from '../search/find-accounts.ts';
import { reserveNameIfFree, type Named } from '../search/find-accounts.ts';
import { rankOf, type Identifier } from '../identifiers.ts';
import type { HomeRules } from './arrival.ts';
import { dayOf } from './visits.ts';

/** Together long enough for a change by the help desk to end. */
const MOST_TRIES = 5;
const PAUSE = 200;

export interface NamedIdentity extends Named {
  /** Those that home has sent, best first. None for someone who has yet to log in there. */
  identifiers: Identifier[];
}

/**
 * The person whom a third party names at a home, as the help desk would find them. Someone unknown
 * is expected from now on. There is none if the name could be a stranger's.
 */
export async function identityForName(
  database: Database,
  home: HomeRules,
  name: string,
  now: number,
): Promise<NamedIdentity | undefined> {
  const [known = []] = await identitiesNamed(database, home, [name]);
  const [named, ...others] = known.length > 0 ? known : await expect(database, home, name, now);
  if (!named || others.some(({ accountId }) => accountId !== named.accountId)) return undefined;

  // One that was linked on a password alone has the factors of whoever knew that password.
  const row = await database.first<Pick<NamedIdentity, 'identifiers'>>(sql`
    WITH seen AS (
      UPDATE identities SET last_seen_on = ${new Date(dayOf(now))}
      WHERE id = ${named.identityId} AND last_seen_on < ${new Date(dayOf(now))})
    SELECT array(SELECT json_build_object('kind', kind, 'value', value) FROM identifiers
                 WHERE identity_id = identities.id AND kind <> 'expected') AS identifiers
    FROM identities WHERE id = ${named.identityId} AND NOT gate_waived`);
  const byRank = (one: Identifier, other: Identifier): number =>
    rankOf(one.kind) - rankOf(other.kind);
  return row && { ...named, identifiers: row.identifiers.sort(byRank) };
}

/** An import holds a home's names for minutes, and no login may spend those on a connection. */
async function expect(
  database: Database,
  home: HomeRules,
  name: string,
  now: number,
): Promise<Named[]> {
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const named = await database.transaction((transaction) =>
      expectIfFree(transaction, home, name, now),
    );
    if (named) return named;
    await sleep(PAUSE);
  }
  throw new Problem('unavailable', 'an import for the home of a new person is under way');
}

async function expectIfFree(
  transaction: Queries,
  home: HomeRules,
  name: string,
  now: number,
): Promise<Named[] | undefined> {
  if (!(await reserveNameIfFree(transaction, home, name))) return undefined;
  const find = async (): Promise<Named[]> =>
    (await identitiesNamed(transaction, home, [name])).flat();
  if ((await find()).length === 0) await expectPeople(transaction, home, [newcomer(name)], now);
  return find();
}
