import { isUnderRpId } from '../../accounts/values/rp-id.ts';
import type { Factor } from './factor-store.ts';

/**
 * A ceremony takes one RP ID, and imported passkeys have their own. First come those that every
 * browser allows at Stile's host, the last used first.
 */
export function rpIdsOf(factors: Factor[], host: string): string[] {
  const rpIds = new Set(factors.map(({ credential }) => credential?.rpId ?? host));
  const rank = (rpId: string): number => (isUnderRpId(host, rpId) ? 0 : 1);
  return rpIds.size > 0 ? [...rpIds].sort((one, other) => rank(one) - rank(other)) : [host];
}

export function credentialsFor(
  rpId: string,
  factors: Factor[],
  host: string,
): { id: string; transports: string[] }[] {
  return factors.flatMap(({ credential }) =>
    credential && (credential.rpId ?? host) === rpId
      ? { id: credential.id, transports: credential.transports }
      : [],
  );
}
