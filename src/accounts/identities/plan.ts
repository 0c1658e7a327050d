import type { Identifier } from '../identifiers.ts';
import { spellingsOf, type Arrival } from './arrival.ts';
import type { KnownIdentity, StoredIdentifier } from './known.ts';
import { areTwoPeople, expecting, hasLapsed, holdersOf, isSame, recognise } from './recognise.ts';

/** An identifier of this login that another identity holds, and what becomes of it. */
export interface Claim {
  holder: KnownIdentity;
  kind: string;
  value: string;
  verdict:
    /** The holder is in this person's account already. The identifier moves. */
    | 'same-account'
    /** The holder only kept a phone or a code for this person, and is absorbed. */
    | 'placeholder'
    /** The holder is someone else, who had this eppn before. It moves. */
    | 'reassigned'
    /** The holder has been away too long. The eppn moves, and a conflict is listed. */
    | 'idle'
    /** The holder may be this person. Nothing moves, and a conflict is listed. */
    | 'two-accounts';
}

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
  const undisputed = claimed
    .filter(({ claims }) => !claims.some(isDispute))
    .map(({ identifier }) => identifier);

  return {
    identity,
    added: undisputed.flatMap((identifier) => additionOf(identifier, arrival.home.key, held)),
    retired: held.filter((stored) => isReplaced(stored, arrival.identifiers, undisputed)),
    claims: claimed
      .flatMap(({ claims }) => claims)
      .filter((claim) => !(isDispute(claim) && identity?.conflictsWith.includes(claim.holder.id))),
  };
}

const isDispute = ({ verdict }: Claim): boolean => verdict === 'two-accounts';

function claimsOn(
  identifier: Identifier,
  { home, identifiers }: Arrival,
  identity: KnownIdentity | undefined,
  others: KnownIdentity[],
): Claim[] {
  const person = [...identifiers, ...(identity?.identifiers ?? [])];

  function onHolder(holder: KnownIdentity): Claim['verdict'] {
    if (holder.accountId === identity?.accountId) return 'same-account';
    if (identifier.kind === 'eppn' && areTwoPeople(person, holder.identifiers)) return 'reassigned';
    return hasLapsed(identifier, home, holder) ? 'idle' : 'two-accounts';
  }
  function onExpected(holder: KnownIdentity): Claim['verdict'] {
    if (holder.accountId === identity?.accountId) return 'same-account';
    return holder.placeholder ? 'placeholder' : 'two-accounts';
  }

  const { kind, value } = identifier;
  return [
    ...holdersOf(identifier, home, others).map((holder) => {
      return { holder, kind, value, verdict: onHolder(holder) };
    }),
    ...spellingsOf([identifier]).flatMap((name) =>
      expecting(name, home, others).map((holder) => {
        return { holder, kind: 'expected', value: name, verdict: onExpected(holder) };
      }),
    ),
  ];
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
