import { sql, type Sql } from '../../platform/database.ts';
import type { Proof } from '../records/session.ts';

/** A condition on a row of `accounts`: the factor is still its own, or its codes are not renewed since. */
export function proofStands({ factorId, keptAt, at }: Proof): Sql {
  return factorId === undefined
    ? sql`coalesce(codes_renewed_at <= ${new Date(keptAt ?? at)}, true)`
    : sql`EXISTS (SELECT FROM factors WHERE id = ${factorId} AND account_id = accounts.id)`;
}
