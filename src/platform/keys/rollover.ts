import { SECOND } from '../clock.ts';
import { sql, type Database, type Queries } from '../database.ts';
import type { Sealer } from './sealer.ts';
import {
  generateKey,
  KEY_USES,
  lockKeys,
  storedKeys,
  storeKey,
  type Key,
  type KeyState,
  type KeyUse,
} from './stored-keys.ts';

/** How often a running replica looks for changed keys. */
export const KEY_REFRESH = 2 * SECOND;

/** Gives each use that has no key its first. Replicas that start together agree on them. */
export async function makeMissingKeys(
  database: Database,
  sealer: Sealer,
  now: number,
): Promise<void> {
  const missing = async (queries: Queries): Promise<KeyUse[]> => {
    const stored = await storedKeys(queries);
    return KEY_USES.filter((use) => !stored.some((key) => key.use === use));
  };
  const made = await Promise.all(
    (await missing(database)).map(async (use) => ({ use, key: await generateKey(use, now) })),
  );
  if (made.length === 0) return;

  await database.transaction(async (transaction) => {
    await lockKeys(transaction);
    const stillMissing = await missing(transaction);
    for (const { use, key } of made.filter(({ use }) => stillMissing.includes(use))) {
      await storeKey(transaction, sealer, key, { use, state: 'active', since: now });
    }
  });
}

/** Step one. Where there is no key yet, nobody knows another, so this one is active at once. */
export async function publishKey(
  transaction: Queries,
  sealer: Sealer,
  use: KeyUse,
  key: Key,
  now: number,
): Promise<void> {
  const present = await lockedKeys(transaction, use);
  if (present.has('next'))
    throw new Error(`A next ${use} key is already published. Switch to it, or cancel it.`);
  if (present.has('former'))
    throw new Error(`The former ${use} key has not been retired. Retire it first.`);
  if (present.get('active') === key.id) throw new Error(`That is already the active ${use} key.`);
  const state = present.has('active') ? 'next' : 'active';
  await storeKey(transaction, sealer, key, { use, state, since: now });
}

/** Step two. */
export async function switchKey(transaction: Queries, use: KeyUse, now: number): Promise<void> {
  if (!(await lockedKeys(transaction, use)).has('next')) {
    throw new Error(`There is no next ${use} key to switch to. Publish one first.`);
  }
  await moveKey(transaction, use, { from: 'active', to: 'former' }, now);
  await moveKey(transaction, use, { from: 'next', to: 'active' }, now);
}

/** Undoes step two. The newer key stays published, since it has signed and may be encrypted to. */
export async function switchKeyBack(transaction: Queries, use: KeyUse, now: number): Promise<void> {
  if (!(await lockedKeys(transaction, use)).has('former')) {
    throw new Error(`There is no former ${use} key to switch back to.`);
  }
  await moveKey(transaction, use, { from: 'active', to: 'next' }, now);
  await moveKey(transaction, use, { from: 'former', to: 'active' }, now);
}

async function moveKey(
  transaction: Queries,
  use: KeyUse,
  { from, to }: { from: KeyState; to: KeyState },
  now: number,
): Promise<void> {
  await transaction.run(sql`
    UPDATE keys SET state = ${to}, since = ${new Date(now)} WHERE use = ${use} AND state = ${from}`);
}

/** Step three for the former key; for the next one, the end of a rollover that is given up. */
export async function dropKey(
  transaction: Queries,
  use: KeyUse,
  state: 'former' | 'next',
): Promise<void> {
  if (!(await lockedKeys(transaction, use)).has(state))
    throw new Error(`There is no ${state} ${use} key.`);
  await transaction.run(sql`DELETE FROM keys WHERE use = ${use} AND state = ${state}`);
}

async function lockedKeys(transaction: Queries, use: KeyUse): Promise<Map<KeyState, string>> {
  await lockKeys(transaction);
  const stored = await storedKeys(transaction);
  return new Map(stored.filter((key) => key.use === use).map(({ state, id }) => [state, id]));
}
