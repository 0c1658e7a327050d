import { sql, type Queries } from '../../platform/database.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';

/** A secret that belongs to one login, and goes with it. */
export interface LoginSecret {
  /** Resolves to the secret already kept, if there is one. */
  keep(secret: string): Promise<string>;
  read(): Promise<string | undefined>;
  drop(): Promise<void>;
}

export function loginSecret(
  queries: Queries,
  sealer: Sealer,
  loginId: string,
  purpose: string,
): LoginSecret {
  const context = `${purpose} ${loginId}`;
  const which = sql`login_id = ${loginId} AND purpose = ${purpose}`;
  return {
    async keep(secret) {
      const kept = await queries.first<{ sealed: string }>(sql`
        INSERT INTO login_secrets (login_id, purpose, sealed)
        SELECT id, ${purpose}, ${sealer.seal(secret, context)}
        FROM logins WHERE id = ${loginId} FOR KEY SHARE
        ON CONFLICT (login_id, purpose) DO UPDATE SET sealed = login_secrets.sealed
        RETURNING sealed`);
      return kept ? sealer.open(kept.sealed, context) : secret;
    },
    async read() {
      const kept = await queries.first<{ sealed: string }>(
        sql`SELECT sealed FROM login_secrets WHERE ${which}`,
      );
      return kept && sealer.open(kept.sealed, context);
    },
    async drop() {
      await queries.run(sql`DELETE FROM login_secrets WHERE ${which}`);
    },
  };
}
