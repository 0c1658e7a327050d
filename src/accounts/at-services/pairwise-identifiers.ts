import { sql, type Queries, type Sql } from '../../platform/database.ts';

export interface PairwiseIdentifier {
  /** A `serviceKey`. */
  service: string;
  /** Without `@scope`. */
  value: string;
}

/** Keeps one for the help desk's search. Add FROM and ON CONFLICT DO NOTHING. */
export function pairwiseStatement(accountId: string, { service, value }: PairwiseIdentifier): Sql {
  return sql`
    INSERT INTO pairwise_identifiers (account_id, service, value)
    SELECT ${accountId}, ${service}, ${value}`;
}

export function pairwiseIdentifiersOf(
  queries: Queries,
  accountId: string,
): Promise<PairwiseIdentifier[]> {
  return queries.all(sql`
    SELECT service, value FROM pairwise_identifiers WHERE account_id = ${accountId} ORDER BY service`);
}
