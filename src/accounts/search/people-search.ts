import { join } from 'sql-template-tag';
import { empty, sql, type Queries, type Sql } from '../../platform/database.ts';
import { comparable } from '../at-services/imported-identifiers.ts';
import { wordsOf } from './name-words.ts';
import { keyOf } from '../at-services/names-at-services.ts';
import { isWithin, type Reach } from './reach.ts';

/** The surest first. */
export const MATCHES = ['reference', 'identifier', 'serial', 'mail', 'name', 'beginning'] as const;
type Match = (typeof MATCHES)[number];

/** Of each way to match. Whoever needs more must type more. */
export const MOST_MATCHES = 500;
/** Anything shorter would begin a good part of all names. */
const SHORTEST_BEGINNING = 3;

export interface FoundPerson {
  accountId: string;
  matched: Match;
  /** From the identity that was seen last, of those that have one. */
  name: string | null;
  mail: string | null;
  /** `homeKey`s. */
  homes: string[];
  lastSeenOn: number | null;
  suspended: boolean;
}

export interface PeopleQuery {
  text: string;
  /** The text, if it has the form of one. */
  reference?: string;
  scope: string;
  offset: number;
  limit: number;
}

export interface PeoplePage {
  people: FoundPerson[];
  /** The offset of the next page, if there is one. */
  next?: number;
  /** Whether some are on no page, because more than `MOST_MATCHES` match in one way. */
  tooMany: boolean;
}

/** Give it a transaction. */
export async function searchPeople(
  transaction: Queries,
  query: PeopleQuery,
  reach: Reach,
): Promise<PeoplePage> {
  const { offset, limit } = query;
  // Under a LIMIT the planner bets on finding matches early in a scan, and loses on a rare name.
  await transaction.run(sql`SELECT set_config('enable_seqscan', 'off', true)`);
  const ways = waysToMatch(query, reach).map(
    ([match, candidates]) => sql`
      SELECT account_id, ${MATCHES.indexOf(match)}::int AS rank, count(*) OVER () AS of_its_way
      FROM (SELECT account_id FROM (${candidates}) AS candidate (account_id)
            WHERE ${isWithin(reach, sql`candidate.account_id`)}
            LIMIT ${MOST_MATCHES + 1}) AS way`,
  );
  const latest = (column: Sql): Sql => sql`
    (array_agg(${column} ORDER BY last_seen_on DESC) FILTER (WHERE ${column} IS NOT NULL))[1]`;

  const rows = await transaction.all<FoundPerson & { tooMany: boolean }>(sql`
    WITH found AS (
      SELECT account_id, min(rank) AS rank,
             max(max(of_its_way)) OVER () > ${MOST_MATCHES} AS too_many
      FROM (${join(ways, ' UNION ALL ')}) AS ways GROUP BY account_id
    )
    SELECT account_id AS "accountId", (${MATCHES}::text[])[rank + 1] AS matched, person.*,
           (SELECT suspended_at IS NOT NULL FROM accounts WHERE id = account_id) AS suspended,
           too_many AS "tooMany"
    FROM found, LATERAL (
      SELECT ${latest(sql`name`)} AS name, ${latest(sql`mail`)} AS mail,
             array_agg(DISTINCT home) AS homes, max(last_seen_on) AS "lastSeenOn"
      FROM identities WHERE account_id = found.account_id HAVING count(*) > 0
    ) AS person
    ORDER BY rank, name, account_id OFFSET ${offset} LIMIT ${limit + 1}`);
  return {
    people: rows.slice(0, limit),
    next: rows.length > limit ? offset + limit : undefined,
    tooMany: rows.some(({ tooMany }) => tooMany),
  };
}

/** Each is a query for account IDs that one index answers. */
function waysToMatch({ text, reference, scope }: PeopleQuery, reach: Reach): [Match, Sql][] {
  const asciiLower = text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
  const bare = comparable(text, scope);
  const spellings = [asciiLower, text.toLowerCase()];
  const unscoped = [...spellings, bare, `${bare}@${scope}`];
  const beginning = `${asciiLower.replace(/[\\%_]/g, '\\$&')}%`;
  const words = wordsOf(text).map((word) =>
    word.length < SHORTEST_BEGINNING ? `'${word}'` : `'${word}':*`,
  );

  const value = sql`lower(value COLLATE "C")`;
  const mail = sql`lower(mail COLLATE "C")`;
  // `isWithin` decides, but costs a look-up for each match at every other home.
  const atHome = reach === undefined ? empty : sql`home = ANY (${reach}) AND`;
  const byIdentity = sql`SELECT account_id FROM identities WHERE ${atHome}`;
  const byIdentifier = sql`
    SELECT (SELECT account_id FROM identities WHERE id = identity_id) FROM identifiers WHERE`;
  const afterMerges = (id: Sql): Sql =>
    sql`coalesce((SELECT merged.account_id FROM merged_accounts AS merged WHERE merged.id = ${id}), ${id})`;
  const mayBegin = text.length >= SHORTEST_BEGINNING;

  const ways: [Match, Sql | false][] = [
    [
      'reference',
      reference !== undefined &&
        sql`SELECT ${afterMerges(sql`audit.account_id`)} FROM audit WHERE reference = ${reference}`,
    ],
    ['identifier', sql`SELECT ${afterMerges(sql`${bare}::text`)}`],
    ['identifier', sql`${byIdentifier} ${value} = ANY (${spellings})`],
    ['identifier', sql`SELECT account_id FROM pairwise_identifiers WHERE value = ${bare}`],
    [
      'identifier',
      sql`SELECT account_id FROM imported_identifiers WHERE ${value} = ANY (${unscoped})`,
    ],
    [
      'identifier',
      sql`SELECT account_id FROM merged_identifiers JOIN merged_accounts ON id = merged_id
          WHERE ${value} = ANY (${unscoped})`,
    ],
    ['identifier', sql`SELECT account_id FROM names_at_services WHERE name_hash = ${keyOf(text)}`],
    [
      'serial',
      sql`SELECT account_id FROM imported_tokens JOIN factors USING (id)
          WHERE serial = ANY (${[text, text.toUpperCase(), text.toLowerCase()]})`,
    ],
    ['mail', sql`${byIdentity} ${mail} = ANY (${spellings})`],
    ['name', words.length > 0 && sql`${byIdentity} name_words @@ ${words.join(' & ')}::tsquery`],
    ['beginning', mayBegin && sql`${byIdentifier} ${atHome} ${value} LIKE ${beginning}`],
    ['beginning', mayBegin && sql`${byIdentity} ${mail} LIKE ${beginning}`],
  ];
  return ways.flatMap<[Match, Sql]>(([match, query]) => (query ? [[match, query]] : []));
}
