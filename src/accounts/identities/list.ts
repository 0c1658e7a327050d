import { sql, type Queries } from '../../platform/database.ts';

export interface Identity {
  id: string;
  /** The `homeKey` of its last login, which may be among a home's `formerIds` by now. */
  home: string;
  name: string | null;
  mail: string | null;
  /** One from `identifyBy` has the kind 'named', and its attribute. */
  identifiers: { kind: string; value: string; attribute?: string }[];
  createdAt: number;
  lastSeenOn: number | null;
  /** Whether it was linked on a password alone. */
  gateWaived: boolean;
}

/** The oldest first. */
export function identitiesOf(queries: Queries, accountId: string): Promise<Identity[]> {
  return queries.all<Identity>(sql`
    SELECT id, home, name, mail, created_at AS "createdAt", last_seen_on AS "lastSeenOn",
           gate_waived AS "gateWaived",
           array(SELECT json_strip_nulls(json_build_object(
                          'kind', split_part(kind, ':', 1), 'value', value,
                          'attribute', substring(kind FROM ':(.+)')))
                 FROM identifiers WHERE identity_id = identities.id
                 GROUP BY kind, value ORDER BY kind, value) AS identifiers
    FROM identities WHERE account_id = ${accountId} ORDER BY created_at, id`);
}
