import type { Database } from '../../platform/database.ts';
import type { Arrival } from './arrival.ts';
import { knownIdentities, type KnownIdentity } from './known.ts';
import { adoptNamedIdentifiers } from './named-identifiers.ts';
import { planFor } from './plan.ts';
import { lockedPlanFor, storePlan, type Recognised } from './store-plan.ts';
import { isNews, noteVisit } from './visits.ts';

/** Finds or makes the identity of someone who has logged in at home. Writes only what is new. */
export async function identityForLogin(
  database: Database,
  arrival: Arrival,
  now: number,
): Promise<Recognised> {
  const known = await knownIdentities(database, arrival);
  return (
    (await unchangedIdentity(database, arrival, known, now)) ??
    changedIdentity(database, arrival, now)
  );
}

/** The usual case, which takes no lock and leaves the account as it is. */
export async function unchangedIdentity(
  database: Database,
  arrival: Arrival,
  known: KnownIdentity[],
  now: number,
): Promise<Recognised | undefined> {
  const { identity, ...changes } = planFor(arrival, known);
  const unchanged = Object.values(changes).every((list) => list.length === 0);
  if (!identity || !unchanged || (arrival.phone && identity.takesPhone)) return undefined;
  if (isNews(arrival, identity, now)) await noteVisit(database, identity.id, arrival, now);
  const { id: identityId, accountId, gateWaived } = identity;
  return { identityId, accountId, gateWaived };
}

export async function changedIdentity(
  database: Database,
  arrival: Arrival,
  now: number,
): Promise<Recognised> {
  // In case this home's metadata was missing at the start.
  if (arrival.home.identifyBy) await adoptNamedIdentifiers(database, arrival.home, now);
  return database.transaction(async (transaction) => {
    const plan = await lockedPlanFor(transaction, arrival);
    return storePlan({ transaction, actor: 'home', at: now }, arrival, plan);
  });
}
