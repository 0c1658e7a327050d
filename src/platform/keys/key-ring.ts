import { createHmac, createSecretKey } from 'node:crypto';
import type { Clock } from '../clock.ts';
import type { Database } from '../database.ts';
import type { Log } from '../log.ts';
import type { Metrics } from '../metrics.ts';
import { messageOf } from '../problem.ts';
import { repeat } from '../process/repeat.ts';
import { showDaysLeft } from './days-left.ts';
import { reseal } from './reseal.ts';
import { KEY_REFRESH, makeMissingKeys } from './rollover.ts';
import { openRootKey } from './root-key.ts';
import type { Sealer } from './sealer.ts';
import {
  KEY_USES,
  storedKeys,
  unsealKey,
  type Key,
  type KeyUse,
  type StoredKey,
} from './stored-keys.ts';

export type { Key };

export interface KeyRing {
  /** The key to sign with. */
  active(use: KeyUse): Key;
  /** The keys to publish, the active one first. The same array until they change. */
  published(use: KeyUse): readonly Key[];
  /** The keys to decrypt with: also a former one, which others may use until they next read our metadata. */
  held(use: KeyUse): readonly Key[];
  /** A keyed hash in hex, the same on every replica and across rollovers and changes of secret. */
  derive(purpose: string, ...parts: string[]): string;
  stop(): void;
}

interface Needs {
  database: Database;
  sealer: Sealer;
  clock: Clock;
  log: Log;
  metrics?: Metrics;
}

interface KeySet {
  stored: StoredKey[];
  active: Key;
  published: Key[];
  held: Key[];
}

/** Makes the keys at the first start, and follows their rollover from then on. */
export async function openKeyRing({
  database,
  sealer,
  clock,
  log,
  metrics,
}: Needs): Promise<KeyRing> {
  const rootKey = createSecretKey(await openRootKey(database, sealer));
  const resealed = await reseal(database, sealer);
  if (resealed > 0) log.info({ values: resealed }, 'resealed under the new secret');
  await makeMissingKeys(database, sealer, clock());

  const sets = new Map<KeyUse, KeySet>();
  async function refresh(): Promise<void> {
    const all = await storedKeys(database);
    for (const use of KEY_USES) {
      const stored = all.filter((key) => key.use === use);
      const before = sets.get(use);
      if (before && summary(before.stored) === summary(stored)) continue;
      sets.set(use, keySet(use, stored, sealer));
      if (before) log.info({ use, keys: summary(stored) }, 'keys changed');
    }
  }
  function setFor(use: KeyUse): KeySet {
    const set = sets.get(use);
    if (!set) throw new Error(`no keys were loaded for ${use}`);
    return set;
  }

  await refresh();
  const refreshing = repeat(KEY_REFRESH, refresh, (error) =>
    log.warn({ cause: messageOf(error) }, 'keys were not refreshed'),
  );
  if (metrics) showDaysLeft(metrics, clock, (use) => setFor(use).active);
  return {
    active: (use) => setFor(use).active,
    published: (use) => setFor(use).published,
    held: (use) => setFor(use).held,
    derive: (...parts) => createHmac('sha256', rootKey).update(JSON.stringify(parts)).digest('hex'),
    stop: () => refreshing.stop(),
  };
}

function keySet(use: KeyUse, stored: StoredKey[], sealer: Sealer): KeySet {
  const held = stored.map((key) => unsealKey(sealer, key));
  const [active] = held;
  if (!active || stored[0]?.state !== 'active') throw new Error(`no ${use} key is active`);
  // What a former key signed must still verify, but nobody should go on encrypting to it.
  const published = held.filter(
    (_, at) => use !== 'saml-encryption' || stored[at]?.state !== 'former',
  );
  return { stored, active, published, held };
}

function summary(keys: StoredKey[]): string {
  return keys.map(({ id, state }) => `${id} ${state}`).join(', ');
}
