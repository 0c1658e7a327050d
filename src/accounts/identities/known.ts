import { sql, type Queries } from '../../platform/database.ts';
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
  /** The identities with which a conflict is listed already. */
  conflictsWith: string[];
}

/** Every identity that has one of the values that came, with all its identifiers. */
export function knownIdentities(queries: Queries, arrival: Arrival): Promise<KnownIdentity[]> {
  return queries.all<KnownIdentity>(sql`
    SELECT identity.id, account_id AS "accountId", home, name, mail, last_seen_on AS "lastSeenOn",
           placeholder AND NOT had_factor AS placeholder,
           phone IS NULL AND phone_set_by IS NULL AND NOT had_factor AS "takesPhone",
           array(SELECT json_strip_nulls(json_build_object(
                          'home', home, 'kind', kind, 'value', value, 'source', source))
                 FROM identifiers WHERE identity_id = identity.id) AS identifiers,
           array(SELECT other_id FROM conflicts WHERE identity_id = identity.id) AS "conflictsWith"
    FROM identities AS identity JOIN accounts ON accounts.id = account_id
    WHERE identity.id = ANY (array(
      SELECT identity_id FROM identifiers
      WHERE home = ANY (${keysOf(arrival.home)})
        AND value = ANY (${spellingsOf(arrival.identifiers)})))`);
}
