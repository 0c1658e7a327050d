import { sql, type Queries } from '../../platform/database.ts';
import { openConflicts, type Conflict } from '../identities/conflicts.ts';
import { identitiesOf, type Identity } from '../identities/list.ts';
import {
  importedIdentifiersOf,
  type ImportedIdentifiers,
} from '../at-services/imported-identifiers.ts';

/** All that the help desk may see of an account: no secret, and no code. */
export interface Overview extends Summary {
  /** The `homeKey` of the oldest identity. */
  home: string | undefined;
  /** Those of all its identities. */
  identifiers: Identity['identifiers'];
  identities: Identity[];
  conflicts: Conflict[];
  factors: ListedFactor[];
}

interface ListedFactor {
  id: string;
  kind: string;
  name: string;
  createdAt: number;
  lastUsedAt: number;
  /** Of a passkey that strict enrolment does not yet count as phishing-resistant. */
  waitsUntil?: number;
}

interface Summary {
  imported: ImportedIdentifiers;
  phone: string | null;
  /** Who last set or removed it, if that is known. */
  phoneSetBy: 'home' | 'user' | 'help-desk' | 'import' | null;
  createdAt: number;
  suspendedAt: number | null;
  recoveryCodes: number;
  activationCodeExpiresAt: number | null;
  wrongCodesInARow: number;
  locked: boolean;
  sessions: number;
}

export async function overviewOf(queries: Queries, id: string, now: number): Promise<Overview> {
  const summary = await queries.first<Summary>(sql`
    SELECT phone, phone_set_by AS "phoneSetBy", created_at AS "createdAt",
           suspended_at AS "suspendedAt",
           ${importedIdentifiersOf(sql`accounts.id`)} AS imported,
           (SELECT count(*) FROM recovery_codes WHERE account_id = ${id}) AS "recoveryCodes",
           (SELECT expires_at FROM activation_codes
            WHERE account_id = ${id} AND expires_at > ${new Date(now)}) AS "activationCodeExpiresAt",
           coalesce(failures_in_a_row, 0) AS "wrongCodesInARow",
           coalesce(locked, false) OR EXISTS (
             SELECT FROM factors WHERE account_id = ${id} AND locked_factors ? factors.id) AS locked,
           (SELECT count(*) FROM sessions
            WHERE account_id = ${id} AND expires_at > ${new Date(now)}) AS sessions
    FROM accounts LEFT JOIN throttles ON account_id = id
    WHERE id = ${id}`);
  if (!summary) throw new Error(`There is no account ${id}.`);
  const identities = await identitiesOf(queries, id);
  return {
    home: identities[0]?.home,
    ...summary,
    identifiers: identities.flatMap(({ identifiers }) => identifiers),
    identities,
    conflicts: await openConflicts(queries, id),
    factors: await queries.all(sql`
      SELECT id, kind, name, created_at AS "createdAt", last_used_at AS "lastUsedAt"
      FROM factors WHERE account_id = ${id} ORDER BY created_at`),
  };
}
