import { randomBytes } from 'node:crypto';
import { sql, type Queries } from '../database.ts';
import type { Sealer } from './sealer.ts';

/**
 * Pairwise identifiers and other keyed hashes come from this key, and not from the secret, so that
 * the secret can change. It is the first thing sealed, so it also tells whether the secret is right.
 */
export async function openRootKey(queries: Queries, sealer: Sealer): Promise<Buffer> {
  const stored = await readRootKey(queries, sealer);
  if (stored) return stored;
  const sealed = sealer.seal(randomBytes(32).toString('hex'), 'root key');
  await queries.run(sql`INSERT INTO root_key (sealed) VALUES (${sealed}) ON CONFLICT DO NOTHING`);
  return openRootKey(queries, sealer);
}

export async function readRootKey(queries: Queries, sealer: Sealer): Promise<Buffer | undefined> {
  const row = await queries.first<{ sealed: string }>(sql`SELECT sealed FROM root_key`);
  try {
    return row && Buffer.from(sealer.open(row.sealed, 'root key'), 'hex');
  } catch (error) {
    throw new Error(
      'The secret does not open the keys in this database. Give the one that sealed them in ' +
        'STILE_SECRET or, to change it, in STILE_PREVIOUS_SECRET. Nothing was changed.',
      { cause: error },
    );
  }
}
