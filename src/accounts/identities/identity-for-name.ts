import { sql, type Database, type Queries } from '../../platform/database.ts';
import { expectPeople, identitiesNamed, newcomer } from '../help-desk/find-accounts.ts';
import { reserveNames, type Named } from '../help-desk/find-accounts.ts';
import { rankOf, type Identifier } from '../identifiers.ts';
import type { HomeRules } from './arrival.ts';
import { dayOf } from './visits.ts';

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

function expect(database: Database, home: HomeRules, name: string, now: number): Promise<Named[]> {
  const find = async (queries: Queries): Promise<Named[]> =>
    (await identitiesNamed(queries, home, [name])).flat();
  return database.transaction(async (transaction) => {
    await reserveNames(transaction, home);
    if ((await find(transaction)).length === 0) {
      await expectPeople(transaction, home, [newcomer(name)], now);
    }
    return find(transaction);
  });
}
