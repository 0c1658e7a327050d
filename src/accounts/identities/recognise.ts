import { rankOf, type Identifier } from '../identifiers.ts';
import { keysOf, spellingsOf, type Arrival, type HomeRules } from './arrival.ts';
import type { KnownIdentity, StoredIdentifier } from './known.ts';

type Name = Omit<StoredIdentifier, 'home'>;

/** Who has arrived: the holder of the best identifier, else whoever was expected, else nobody known. */
export function recognise(arrival: Arrival, known: KnownIdentity[]): KnownIdentity | undefined {
  const { home, identifiers } = arrival;
  for (const identifier of identifiers) {
    const better = identifiers.filter(({ kind }) => rankOf(kind) < rankOf(identifier.kind));
    const [holder] = holdersOf(identifier, home, known)
      .filter((candidate) => !areTwoPeople(better, evidenceOn(candidate, identifier)))
      .filter((candidate) => !hasLapsed(identifier, home, candidate));
    if (holder) return holder;
  }
  return spellingsOf(identifiers).flatMap((value) => expecting(value, home, known))[0];
}

/** Those under the home's present ID come first. */
export function holdersOf(name: Name, home: HomeRules, known: KnownIdentity[]): KnownIdentity[] {
  const holders = keysOf(home).flatMap((key) =>
    known.filter(({ identifiers }) =>
      identifiers.some((held) => held.home === key && isSame(held, name)),
    ),
  );
  return [...new Set(holders)];
}

/** Those for whom the help desk or an import gave this name ahead of their first login. */
export function expecting(value: string, home: HomeRules, known: KnownIdentity[]): KnownIdentity[] {
  return holdersOf({ kind: 'expected', value }, home, known);
}

/**
 * What is known of the person who holds this identifier. A conflict splits that between two
 * identities, and an eppn, which may be someone else's by now, must fit both.
 */
export function evidenceOn(holder: KnownIdentity, { kind }: Identifier): Name[] {
  const sides = kind === 'eppn' ? [holder, ...holder.doubles] : [holder];
  return sides.flatMap(({ identifiers }) => identifiers);
}

/** Whether home gave them different values of one lasting kind. An eppn differs after a rename. */
export function areTwoPeople(one: Name[], other: Name[]): boolean {
  const agreeOn = (kind: string): boolean =>
    one.some((mine) => mine.kind === kind && other.some((theirs) => isSame(mine, theirs)));
  return one
    .filter(({ kind }) => kind !== 'eppn' && kind !== 'expected' && !agreeOn(kind))
    .some((mine) => other.some((theirs) => areComparable(mine, theirs)));
}

/** A persistent NameID says nothing about an eduPersonTargetedID, which may rightly differ. */
function areComparable(one: Name, other: Name): boolean {
  return one.kind === other.kind && (!one.source || !other.source || one.source === other.source);
}

/** Whether its holder has been away for so long that home may have given this eppn to another. */
export function hasLapsed({ kind }: Identifier, home: HomeRules, holder: KnownIdentity): boolean {
  if (kind !== 'eppn' || home.eppnsSeenSince === undefined) return false;
  return holder.lastSeenOn !== null && holder.lastSeenOn < home.eppnsSeenSince;
}

export function isSame(one: Name, other: Name): boolean {
  return one.kind === other.kind && one.value === other.value;
}
