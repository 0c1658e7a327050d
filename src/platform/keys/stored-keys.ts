import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPair,
  type KeyObject,
} from 'node:crypto';
import { promisify } from 'node:util';
import { sql, type Queries } from '../database.ts';
import { selfSignedCertificate } from './certificate.ts';
import type { Sealer } from './sealer.ts';

export const KEY_USES = ['saml-signing', 'saml-encryption', 'oidc-signing'] as const;
export type KeyUse = (typeof KEY_USES)[number];

/** A key is `next` before it is `active`, and `former` after. A use has at most one of each. */
export type KeyState = 'next' | 'active' | 'former';

export interface Key {
  id: string;
  privateKey: KeyObject;
  /** PEM. */
  certificate: string;
}

export interface StoredKey {
  id: string;
  use: KeyUse;
  state: KeyState;
  /** When it entered that state. */
  since: number;
  certificate: string;
  sealed: string;
}

/** For each use, the active key comes first. */
export function storedKeys(queries: Queries): Promise<StoredKey[]> {
  return queries.all(sql`
    SELECT id, use, state, since, certificate, sealed FROM keys ORDER BY use, state`);
}

export async function storeKey(
  queries: Queries,
  sealer: Sealer,
  { id, privateKey, certificate }: Key,
  { use, state, since }: Pick<StoredKey, 'use' | 'state' | 'since'>,
): Promise<void> {
  const pem = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  await queries.run(sql`
    INSERT INTO keys (id, use, state, since, certificate, sealed)
    VALUES (${id}, ${use}, ${state}, ${new Date(since)}, ${certificate}, ${sealer.seal(pem, `key ${id}`)})`);
}

export function unsealKey(sealer: Sealer, { id, certificate, sealed }: StoredKey): Key {
  return { id, certificate, privateKey: createPrivateKey(sealer.open(sealed, `key ${id}`)) };
}

export async function generateKey(use: KeyUse, now: number): Promise<Key> {
  const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  return keyOf(privateKey, await selfSignedCertificate(privateKey, `Stile ${use}`, now));
}

export function keyOf(privateKey: KeyObject, certificate: string): Key {
  const spki = createPublicKey(privateKey).export({ type: 'spki', format: 'der' });
  return {
    id: createHash('sha256').update(spki).digest('hex').slice(0, 16),
    privateKey,
    certificate,
  };
}

/** Until the transaction ends, nobody else changes the keys. Reading them goes on. */
export async function lockKeys(transaction: Queries): Promise<void> {
  await transaction.run(sql`LOCK TABLE keys IN EXCLUSIVE MODE`);
}
