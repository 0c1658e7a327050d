import type { Identifier } from '../identifiers.ts';
import { spellingsOf, type Arrival } from './arrival.ts';
import type { KnownIdentity } from './known.ts';
import { areTwoPeople, evidenceOn, expecting, hasLapsed, holdersOf, isSame } from './recognise.ts';

/** An identifier of this person that another identity holds, and what becomes of it. */
export interface Claim {
  holder: Pick<KnownIdentity, 'id' | 'accountId'>;
  kind: string;
  value: string;
  verdict:
    /** The holder is in this person's account already. The identifier moves. */
    | 'same-account'
    /** The holder only kept a phone or a code for this person, and is absorbed. */
    | 'placeholder'
    /** The holder is someone else, who had this eppn before. It moves. */
    | 'reassigned'
    /** The holder may be this person, who has another eppn now. It is retired there too. */
    | 'replaced'
    /** The holder has been away too long. The eppn moves, and a conflict is listed. */
    | 'idle'
    /** The holder may be this person. Nothing moves, and a conflict is listed. */
    | 'two-accounts';
}

export function claimsOn(
  identifier: Identifier,
  { home, identifiers }: Arrival,
  identity: KnownIdentity | undefined,
  others: KnownIdentity[],
): Claim[] {
  const person = [...identifiers, ...(identity?.identifiers ?? [])];

  function onHolder(holder: KnownIdentity): Claim['verdict'] {
    if (holder.accountId === identity?.accountId) return 'same-account';
    if (identifier.kind === 'eppn' && areTwoPeople(person, evidenceOn(holder, identifier)))
      return 'reassigned';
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

export const isDispute = ({ verdict }: Claim): boolean => verdict === 'two-accounts';

export function isListed(claim: Claim, identity: KnownIdentity | undefined): boolean {
  return isDispute(claim) && (identity?.doubles ?? []).some(({ id }) => id === claim.holder.id);
}

/** A person's second account must not keep an eppn that home is free to give to someone else. */
export function formerEppnsOfDoubles(
  { identifiers }: Arrival,
  identity: KnownIdentity | undefined,
  claims: Claim[],
  others: KnownIdentity[],
): Claim[] {
  const eppn = identifiers.find(({ kind }) => kind === 'eppn');
  if (!eppn) return [];
  const sharesLasting = ({ id }: KnownIdentity): boolean =>
    claims.some(({ holder, kind }) => holder.id === id && kind !== 'eppn' && kind !== 'expected');

  const ofSamePerson = others
    .filter(sharesLasting)
    .map((holder) => ({ holder, held: holder.identifiers }));
  const disputedBefore = (identity?.doubles ?? []).map((holder) => ({
    holder,
    held: holder.identifiers.filter((one) => holder.passedOver && isSame(one, holder.passedOver)),
  }));
  return [...ofSamePerson, ...disputedBefore].flatMap(({ holder, held }) =>
    held
      .filter((one) => one.kind === 'eppn' && !isSame(one, eppn))
      .map(({ kind, value }): Claim => ({ holder, kind, value, verdict: 'replaced' })),
  );
}
