import { sql, type Queries, type Sql } from '../../platform/database.ts';
import { milliseconds } from '../../platform/postgres/expressions.ts';
import { keysOf, spellingsOf, type Arrival } from './arrival.ts';

export interface StoredIdentifier {
  /** The `homeKey` that it came under. */
  home: string;
  /** An `IdentifierKind`, or 'expected' for a name that was given ahead of the first login. */
  kind: string;
  value: string;
  source?: string;
}

export interface KnownIdentity {
  id: string;
  accountId: string;
  home: string;
  identifiers: StoredIdentifier[];
  name: string | null;
  mail: string | null;
  lastSeenOn: number | null;
  /** Whether its account holds no more than a phone and an activation code. */
  placeholder: boolean;
  /** Whether its account would take a number from home. */
  takesPhone: boolean;
  /** Whether it was linked on a password alone. */
  gateWaived: boolean;
  /** The other sides of its open conflicts. */
  doubles: Double[];
}

/** An identity in another account that may be the same person. */
export interface Double extends Pick<KnownIdentity, 'id' | 'accountId' | 'identifiers'> {
  /** If the login was not given this one: the identifier that pointed to it. */
  passedOver?: Pick<StoredIdentifier, 'kind' | 'value'>;
}

const identifiersOf = (identityId: Sql): Sql => sql`
  array(SELECT json_strip_nulls(json_build_object('home', home, 'kind', kind, 'value', value, 'source', source))
        FROM identifiers WHERE identity_id = ${identityId})`;

const DOUBLES = sql`
  array(SELECT json_strip_nulls(json_build_object(
                 'id', double.id, 'accountId', double.account_id,
                 'identifiers', ${identifiersOf(sql`double.id`)},
                 'passedOver', CASE WHEN double.id = other_id
                                    THEN json_build_object('kind', kind, 'value', value) END))
        FROM conflicts JOIN identities AS double
          ON double.id = CASE WHEN identity_id = identity.id THEN other_id ELSE identity_id END
        WHERE identity_id = identity.id OR other_id = identity.id)`;

/** What the identities of an arrival are found by. */
export interface Search {
  homes: string[];
  values: string[];
}

export function searchFor({ home, identifiers }: Arrival): Search {
  return { homes: keysOf(home), values: spellingsOf(identifiers) };
}

/** Every identity that has one of the values that came, with all its identifiers. */
export function knownIdentities(queries: Queries, arrival: Arrival): Promise<KnownIdentity[]> {
  return queries.all(selectKnown(sql`${JSON.stringify(searchFor(arrival))}::jsonb`));
}

/** `search` is an expression for a `Search`. A plain join would read all of a few thousand accounts. */
export function selectKnown(search: Sql): Sql {
  return sql`
    SELECT identity.id, account_id AS "accountId", home, name, mail,
           ${milliseconds(sql`last_seen_on`)} AS "lastSeenOn", gate_waived AS "gateWaived",
           placeholder AND NOT had_factor AS placeholder,
           phone IS NULL AND phone_set_by IS NULL AND NOT had_factor AS "takesPhone",
           ${identifiersOf(sql`identity.id`)} AS identifiers, ${DOUBLES} AS doubles
    FROM identities AS identity,
         LATERAL (SELECT * FROM accounts WHERE id = account_id OFFSET 0) AS account
    WHERE identity.id = ANY (array(
      SELECT identity_id FROM identifiers
      WHERE home = ANY (array(SELECT jsonb_array_elements_text(${search} -> 'homes')))
        AND value = ANY (array(SELECT jsonb_array_elements_text(${search} -> 'values')))))`;
}
