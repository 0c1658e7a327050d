import type { Clock } from '../../../platform/clock.ts';
import { hasExpired } from '../reading/edition.ts';
import type { Lifetime } from '../reading/lifetime.ts';
import type { SamlEntities, SamlHome } from '../entities.ts';
import type { Expiring, Parties } from '../parties/parties.ts';
import type { Source } from './sources.ts';

interface Holding {
  source: Source;
  state: { readonly parties: Parties; readonly lifetime?: Lifetime };
}

/** The parties of all sources as one list, good until the first of them expires. */
interface Merged<Party> {
  byId: Map<string, Party>;
  validUntil: number;
}

/** Looks parties up across sources, of which the first to hold an entity wins. */
export function createDirectory(holdings: Holding[], clock: Clock): SamlEntities {
  const homes = current(holdings, clock, 'homes', (parties) => parties.homes);
  const services = current(holdings, clock, 'services', (parties) => parties.services);
  const lists = new WeakMap<Map<string, SamlHome>, SamlHome[]>();
  return {
    homes() {
      const byId = homes();
      const list = lists.get(byId) ?? [...byId.values()];
      lists.set(byId, list);
      return list;
    },
    home: (entityId) => homes().get(entityId),
    services: () => [...services().values()],
    service: (entityId) => services().get(entityId),
    expiries: () =>
      holdings.flatMap(({ source: { name }, state }) => {
        const at = state.lifetime?.validUntil;
        return at === undefined ? [] : { name, at };
      }),
  };
}

/** Two explicit entries for one entity would leave the terms of the second without effect. */
export function twiceConfigured(holdings: Holding[]): { source: string; fault: string }[] {
  const explicit = holdings.filter(({ source }) => !source.federation);
  return (['homes', 'services'] as const).flatMap((role) => {
    const owners = ownersOf(explicit, role);
    return explicit.flatMap(({ source, state }) =>
      [...state.parties[role].keys()].flatMap((id) => {
        const owner = owners.get(id) ?? source;
        if (owner === source) return [];
        return { source: source.name, fault: `${id} is configured in ${owner.name} too` };
      }),
    );
  });
}

function current<Party>(
  holdings: Holding[],
  clock: Clock,
  role: keyof Parties,
  inRole: (parties: Parties) => Map<string, Expiring<Party>>,
): () => Map<string, Party> {
  // Held weakly, so that a replaced edition can be freed before the next look-up.
  const mergedFrom = new WeakSet<Parties>();
  let merged: Merged<Party> | undefined;

  function merge(now: number): Merged<Party> {
    const owners = ownersOf(holdings, role);
    const byId = new Map<string, Party>();
    let validUntil = Infinity;
    for (const { source, state } of holdings) {
      mergedFrom.add(state.parties);
      for (const [id, held] of inRole(state.parties)) {
        if (byId.has(id) || hasExpired(held, now) || (owners.get(id) ?? source) !== source)
          continue;
        byId.set(id, held.party);
        validUntil = Math.min(validUntil, held.validUntil ?? Infinity);
      }
    }
    return { byId, validUntil };
  }

  return () => {
    const now = clock();
    const replaced = holdings.some(({ state }) => !mergedFrom.has(state.parties));
    if (!merged || replaced || hasExpired(merged, now)) merged = merge(now);
    return merged.byId;
  };
}

function ownersOf(holdings: Holding[], role: keyof Parties): Map<string, Source> {
  const claims = holdings.flatMap(({ source, state }) =>
    source.claims(role, state.parties).map((id) => [id, source] as const),
  );
  return new Map(claims.reverse());
}
