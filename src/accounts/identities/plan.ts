import type { Identifier } from '../identifiers.ts';
import type { Arrival } from './arrival.ts';
import { claimsOn, formerEppnsOfDoubles, isDispute, isListed, type Claim } from './claims.ts';
import type { KnownIdentity, StoredIdentifier } from './known.ts';
import { isSame, recognise } from './recognise.ts';

/** What one login changes. */
export interface Plan {
  /** None for someone new. */
  identity: KnownIdentity | undefined;
  added: StoredIdentifier[];
  retired: StoredIdentifier[];
  /** Without those that are listed as a conflict already and move nothing. */
  claims: Claim[];
}

export function planFor(arrival: Arrival, known: KnownIdentity[]): Plan {
  const identity = recognise(arrival, known);
  const held = identity?.identifiers ?? [];
  const others = known.filter((other) => other !== identity);
  const claimed = arrival.identifiers.map((identifier) => ({
    identifier,
    claims: claimsOn(identifier, arrival, identity, others),
  }));
  const claims = claimed.flatMap((one) => one.claims);
  const undisputed = claimed
    .filter((one) => !one.claims.some(isDispute))
    .map(({ identifier }) => identifier);

  return {
    identity,
    added: undisputed.flatMap((identifier) => additionOf(identifier, arrival.home.key, held)),
    retired: held.filter((stored) => isReplaced(stored, arrival.identifiers, undisputed)),
    claims: [
      ...claims.filter((claim) => !isListed(claim, identity)),
      ...formerEppnsOfDoubles(arrival, identity, claims, others),
    ],
  };
}

/** Nothing if it is held as it came. One that has now come both ways loses its source. */
function additionOf(sent: Identifier, home: string, held: StoredIdentifier[]): StoredIdentifier[] {
  const stored = held.find((one) => one.home === home && isSame(one, sent));
  if (!stored) return [{ ...sent, home }];
  const cameAnotherWay = stored.source !== undefined && stored.source !== sent.source;
  return cameAnotherWay ? [{ ...stored, source: undefined }] : [];
}

/** A person has one value of an attribute at a time, and needs no expected name once they came. */
function isReplaced(
  stored: StoredIdentifier,
  sent: Identifier[],
  undisputed: Identifier[],
): boolean {
  if (stored.kind === 'expected') return true;
  if (sent.some((identifier) => isSame(identifier, stored))) return false;
  // A former eppn is free for someone else, even while the new one is in dispute.
  const successors = stored.kind === 'eppn' ? sent : undisputed;
  return successors.some(({ kind, source }) => kind === stored.kind && source === stored.source);
}
