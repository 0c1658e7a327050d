import { sql, type Queries } from '../../platform/database.ts';

/** Two identities of one account have turned out to be one. What came through either lives on. */
export async function dissolveIfEmpty(
  transaction: Queries,
  id: string,
  into: string,
): Promise<void> {
  const dissolves = await transaction.run(sql`
    SELECT FROM identities
    WHERE id = ${into} AND NOT EXISTS (SELECT FROM identifiers WHERE identity_id = ${id})`);
  if (!dissolves) return;
  await transaction.run(sql`
    WITH sessions AS (UPDATE sessions SET identity_id = ${into} WHERE identity_id = ${id}),
         records AS (UPDATE oidc_records SET identity_id = ${into} WHERE identity_id = ${id})
    UPDATE conflicts SET identity_id = ${into}
    WHERE identity_id = ${id}
      AND other_id NOT IN (SELECT other_id FROM conflicts WHERE identity_id = ${into})`);
  await transaction.run(sql`DELETE FROM identities WHERE id = ${id}`);
}
